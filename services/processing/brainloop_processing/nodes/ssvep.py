"""Tells which flicker the player looks at, for each trial and continuously."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from brainloop.codes import Code, code_name
from brainloop.errors import BrainloopError
from brainloop.settings import BaseSettings, validate
from brainloop_processing.channels import canonical
from brainloop_processing.items import MAX_MISSING, Control, Epoch, Event, Score, Signal
from brainloop_processing.node import Learner, Node, State
from brainloop_processing.nodes.epochs import Epochs
from brainloop_processing.nodes.windows import Windows
from brainloop_processing.ssvep.csp_lda import CspLda
from brainloop_processing.ssvep.fbcca import Fbcca
from brainloop_processing.ssvep.learned import CcaRiemann, Riemann
from brainloop_processing.ssvep.method import Method
from brainloop_processing.ssvep.spectra import SFREQ, flattened, is_flat
from brainloop_processing.ssvep.trials import Gatherer, Trial, examples

METHODS: dict[str, type[Method]] = {method.name: method for method in (CcaRiemann, Riemann, CspLda, Fbcca)}
USUAL_FREQUENCIES = (6.0, 10.0, 15.0)
SAME_FREQUENCY = 0.01
"""Relative; it covers 59.94 Hz for 60, and the error of measuring a display."""
MIN_TRIALS = 2
STEP_SECONDS = 0.1
MANY_CHANNELS = 16
LABEL_LEAD_SECONDS = 10
"""Longer than a trial, by which the EEG may run ahead of its events in virtual time."""


def _distinct(frequencies: list[float]) -> list[float]:
    if len(set(frequencies)) < len(frequencies):
        raise ValueError("each frequency must differ from the others")
    return frequencies


Frequencies = Annotated[
    list[Annotated[float, Field(ge=3, le=45)]], Field(min_length=1, max_length=64), AfterValidator(_distinct)
]


class _Flicker(BaseSettings):
    frequencies: Frequencies | None = None
    """In Hz, for Label_01 onward. By default, the three that the game's tags give, or else 6, 10 and 15."""


class _Trials(_Flicker):
    window: tuple[float, float] = (2.0, 4.0)
    """Seconds from VisualStimulationStart."""

    @model_validator(mode="after")
    def _is_long_enough(self) -> Self:
        if not (self.window[0] >= -30 and self.window[0] + 0.499 < self.window[1] <= 60):
            raise ValueError(f"window={list(self.window)} must span 0.5 s or more, between -30 and 60, the start first")
        return self

    @property
    def labels(self) -> list[int]:
        return [Code.LABEL_00 + number for number in range(len(self.frequencies or USUAL_FREQUENCIES) + 1)]


class VisualChannels(Node):
    """Of a cap with more than 16 channels, keeps those over the visual cortex."""

    name = "visual-channels"
    category = "Spatial"

    def on_signal(self, signal: Signal) -> Iterator[Signal]:
        if len(signal.ch_names) > MANY_CHANNELS:
            names = [canonical(name) for name in signal.ch_names]
            kept = [number for number, name in enumerate(names) if re.fullmatch(r"(PO|O|I)(Z|\d+)|P[Z3478]", name)]
            if len(kept) >= 2:
                signal = replace(signal, data=signal.data[:, kept], ch_names=[signal.ch_names[at] for at in kept])
        yield signal


class SsvepEpochs(Epochs):
    """An epoch for each trial, with Label_00 for rest and one more label for each frequency."""

    name = "ssvep-epochs"
    Settings = _Trials  # type: ignore[assignment]

    def __init__(self, settings: Any) -> None:
        super().__init__(
            Epochs.Settings(labels=settings.labels, window=settings.window, sfreq=SFREQ, label_lead=LABEL_LEAD_SECONDS)
        )


class SsvepClassifier(Learner):
    """Scores each trial, and the latest EEG ten times a second. Above 0 means a flicker rather than rest."""

    name = "ssvep-classifier"
    category = "Learning"

    class Settings(_Trials):
        decoder: Literal["cca-riemann", "riemann", "csp-lda", "fbcca"] = "cca-riemann"
        live_window: float = Field(1.5, ge=0.5, le=6)
        """Seconds of EEG behind each continuous command."""

    def __init__(self, settings: Any) -> None:
        self._kind = METHODS[settings.decoder]
        self._frequencies: Sequence[float] | None = settings.frequencies
        self._trials: list[Trial] = []
        self._states: dict[str, State] | None = None if self._kind.needs_calibration else {"trial": {}, "live": {}}
        self._live_seconds: float = settings.live_window
        super().__init__(settings)

    def reset(self) -> None:
        self._gatherer = Gatherer(self.settings.window, self._trials)
        self._windows: Windows | None = None

    @property
    def trained(self) -> bool:
        return self._states is not None

    def on_signal(self, signal: Signal) -> Iterator[Control]:
        if (highest := max(self._frequencies or USUAL_FREQUENCIES)) >= signal.sfreq / 2:
            raise BrainloopError(f"A flicker of {highest:g} Hz needs EEG at over {2 * highest:g} Hz. Raise the rate.")
        if not self.trained:
            self._gatherer.add_signal(signal)
            return
        if self.frozen:  # Only a file's trials are wanted.
            return
        if self._windows is None:
            self._windows = Windows(Windows.Settings(length=self._live_seconds, step=STEP_SECONDS, sfreq=SFREQ))
        if windows := list(self._windows.on_signal(signal)):
            scores = self._scores("live", np.array([window.data for window in windows]))
            for window, row in zip(windows, scores, strict=True):
                if window.missing > MAX_MISSING or is_flat(window.data):
                    yield Control(window.onset, window.time, 0.0, Code.LABEL_00)
                else:
                    yield Control(window.onset, window.time, *self._verdict(row))

    def on_epochs(self, epoch: Epoch) -> Iterator[Score]:
        if self.trained:
            self._settle_frequencies()
            score, prediction, by_class = self._verdict(self._scores("trial", epoch.data[None])[0])
            yield Score(epoch.event, score, prediction, epoch.missing, by_class)
        elif epoch.event.code in self.settings.labels:
            self._gatherer.add_trial(epoch.event)

    def on_events(self, event: Event) -> None:
        if event.code == Code.VISUAL_STEADY_STATE_STIMULATION_START and "frequencies" in event.data:
            self._hear(validate(_Flicker, {"frequencies": event.data["frequencies"]}, "The flicker's tag").frequencies)
        if self.trained:
            return
        if self.settings.labels[-1] < event.code <= Code.LABEL_00 + 0xFF:
            raise BrainloopError(
                f"There is a {code_name(event.code)}, but only {len(self.settings.labels) - 1} frequencies. "
                "Set `frequencies` to one for each label from Label_01 on."
            )
        self._gatherer.add_event(event)
        if event.code == Code.TRAIN:
            self._calibrate()

    def finish(self) -> Iterator[Score]:
        self._gatherer.flush()
        return iter(())

    def state(self) -> State:
        assert self._states is not None
        self._settle_frequencies()
        arrays = {f"{use}.{key}": array for use, state in self._states.items() for key, array in state.items()}
        return arrays | {"frequencies": np.array(self._frequencies), "live_seconds": np.array(self._live_seconds)}

    def restore(self, state: State) -> None:
        self._frequencies = state["frequencies"].tolist()
        self._hear(self.settings.frequencies)
        self._live_seconds = float(state["live_seconds"])
        self._states = {
            use: {key.removeprefix(f"{use}."): array for key, array in state.items() if key.startswith(f"{use}.")}
            for use in ("trial", "live")
        }
        if self._kind.needs_calibration and not all(self._states.values()):
            raise KeyError("weights")

    def _hear(self, shown: Sequence[float] | None) -> None:
        known = self._frequencies
        if shown is None:
            return
        if known is None:
            if len(shown) != len(USUAL_FREQUENCIES):
                raise BrainloopError(f"The flicker has {len(shown)} frequencies. Set `frequencies` to {list(shown)}.")
            self._frequencies = shown
        elif len(shown) != len(known) or not np.allclose(shown, known, rtol=SAME_FREQUENCY):
            raise BrainloopError(
                f"The decoder is for flicker at {_hertz(known)}, not at {_hertz(shown)}. "
                "Use the refresh rate and the `frequencies` of the calibration, or calibrate again."
            )

    def _settle_frequencies(self) -> None:
        if self._frequencies is None:
            self._frequencies = USUAL_FREQUENCIES
            self.warn(f"No tag gives the flicker, so {_hertz(USUAL_FREQUENCIES)} is assumed. Set `frequencies`.")

    def _calibrate(self) -> None:
        self._gatherer.flush()
        counts = Counter(Code.LABEL_00 + trial.label for trial in self._trials)
        rest, *flickers = self.settings.labels
        if few := [
            code for code in (flickers if len(flickers) > 1 else [rest, *flickers]) if counts[code] < MIN_TRIALS
        ]:
            found = ", ".join(f"{code_name(code)} has {counts[code]}" for code in few)
            raise BrainloopError(
                f"Training needs at least {MIN_TRIALS} trials with EEG for each frequency, but {found}. "
                "Check `frequencies`, or record more trials."
            )
        if not counts[rest]:
            self.warn("There are no Label_00 trials, so the decoder has not learnt what rest looks like.")
        self._settle_frequencies()
        start, stop = self.settings.window
        # Shifted by up to half their length, the windows still lie mostly in the one that will be scored.
        shift = (stop - start) / 2
        self._live_seconds = min(self._live_seconds, min(trial.data.shape[1] for trial in self._trials) / SFREQ)
        self._states = {
            "trial": self._method().learn(examples(self._trials, stop - start, start - shift, start + shift)),
            "live": self._method().learn(examples(self._trials, self._live_seconds)),
        }
        self._trials.clear()
        self.fits += 1

    def _method(self) -> Method:
        return self._kind(self._frequencies or USUAL_FREQUENCIES)

    def _scores(self, use: str, windows: np.ndarray) -> np.ndarray:
        assert self._states is not None
        return self._method().scores(self._states[use], flattened(windows))

    def _verdict(self, scores: np.ndarray) -> tuple[float, int, dict[int, float]]:
        labels = self.settings.labels
        by_class = dict(zip(labels, scores.tolist(), strict=True))
        return float(scores[1:].max() - scores[0]), labels[int(scores.argmax())], by_class


def _hertz(frequencies: Sequence[float]) -> str:
    return ", ".join(f"{frequency:.4g}" for frequency in frequencies) + " Hz"
