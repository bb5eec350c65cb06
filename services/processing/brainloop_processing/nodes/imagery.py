"""Classifies imagined movements, by trial and continuously."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from pydantic import Field

from brainloop.codes import Code, code_name
from brainloop.errors import BrainloopError
from brainloop.settings import BaseSettings, unknown
from brainloop_processing.items import MAX_MISSING, Control, Epoch, Event, Score, Signal, Window
from brainloop_processing.node import Learner, State
from brainloop_processing.nodes.windows import Windows
from brainloop_processing.rhythms.decoders import DECODERS, ImageryDecoder, Setup
from brainloop_processing.rhythms.units import unit_of

MIN_TRIALS = 3
MIN_SECONDS = 0.25
STEP_SECONDS = 1 / 16
ARTEFACT_RATIO = 5.0
"""A trial whose loudest channel is this much louder than in the median trial is not learnt."""


class ImageryClassifier(Learner):
    """Scores each trial, and gives a control for each window, or sixteen a second for a signal. It learns the
    classes that it is shown."""

    name = "imagery-classifier"
    category = "Learning"
    optional = ("signal", "windows")

    class Settings(BaseSettings):
        decoder: str = Field("ensemble", json_schema_extra={"enum": list(DECODERS)})
        shrinkage: bool = True
        """Shrink LDA's covariance. Without it, LDA needs several times more trials than features."""
        length: float = Field(1.0, ge=MIN_SECONDS, le=60)
        """Seconds in a sliding window. A second classifier is fitted on pieces of the trials as long as this."""

    def __init__(self, settings: Any) -> None:
        super().__init__(settings)
        if (name := settings.decoder.strip().lower()) not in DECODERS:
            raise unknown("decoder", settings.decoder, DECODERS)
        self._kinds = DECODERS[name]
        self._examples: list[Epoch] = []
        self._state: State = {}

    def reset(self) -> None:
        self._windows: Windows | None = None

    @property
    def trained(self) -> bool:
        return bool(self._state)

    def on_epochs(self, epoch: Epoch) -> Iterator[Score]:
        if self.trained:
            ((score, prediction, by_class),) = self._judge("trial", epoch.data[None])
            yield Score(epoch.event, score, prediction, epoch.missing, by_class)
        elif is_example(epoch):
            self._examples.append(epoch)

    def on_signal(self, signal: Signal) -> Iterator[Control]:
        if self._steers:
            sliding = {"length": self.settings.length, "step": STEP_SECONDS, "sfreq": float(self._state["sfreq"])}
            self._windows = self._windows or Windows(Windows.Settings(**sliding))
            # A chunk's windows cost far less together than one by one.
            yield from self._controls(list(self._windows.on_signal(signal)))

    def on_windows(self, window: Window) -> Iterator[Control]:
        if self._steers:
            yield from self._controls([window])

    def on_events(self, event: Event) -> None:
        if event.code == Code.REJECTION and self._examples and _falls_on(event, self._examples[-1]):
            self._examples.pop()
        elif event.code == Code.TRAIN and not self.trained:
            self._calibrate()

    def state(self) -> State:
        return self._state

    def restore(self, state: State) -> None:
        self._classes = [int(code) for code in state["classes"]]
        self._amplitude = float(state["amplitude"])
        members = self._members(float(state["sfreq"]), [str(name) for name in state["ch_names"]])
        self._fitted = {
            use: [(member, _part(state, f"{use}.{number}.")) for number, member in enumerate(members)]
            for use in ("trial", "sliding")
        }
        self._state = state

    @property
    def _steers(self) -> bool:
        # A graph is frozen to score a file's trials, which sixteen windows a second would only slow down.
        return self.trained and not self.frozen

    def _controls(self, windows: list[Window]) -> Iterator[Control]:
        if whole := [window for window in windows if window.missing <= MAX_MISSING]:
            verdicts = self._judge("sliding", np.array([window.data for window in whole]))
            for window, verdict in zip(whole, verdicts, strict=True):
                yield Control(window.onset, window.time, *verdict)

    def _members(self, sfreq: float, ch_names: list[str]) -> list[ImageryDecoder]:
        setup = Setup(sfreq, ch_names, self._classes, "ledoit-wolf" if self.settings.shrinkage else "none")
        return [kind(setup) for kind in self._kinds]

    def _judge(self, use: str, data: np.ndarray) -> Iterator[tuple[float, int, dict[int, float]]]:
        """With two classes the score is above 0 for the higher code; with more, it is the winner's lead."""
        epochs = self._scaled(data)
        parts = [_centred(member.scores(state, epochs)) / state["spread"] for member, state in self._fitted[use]]
        for scores in np.average(parts, axis=0, weights=[member.weight for member, _ in self._fitted[use]]):
            ranked = scores if len(scores) == 2 else np.sort(scores)
            by_class = dict(zip(self._classes, scores.tolist(), strict=True))
            yield float(ranked[-1] - ranked[-2]), self._classes[scores.argmax()], by_class

    def _scaled(self, epochs: np.ndarray) -> np.ndarray:
        return epochs / (self._amplitude * unit_of(_amplitudes(epochs) / self._amplitude))[:, None, None]

    def _calibrate(self) -> None:
        classes_of(self._examples)
        epochs = np.array([epoch.data for epoch in self._examples])
        if epochs.shape[2] < MIN_SECONDS * self._examples[0].sfreq:
            raise BrainloopError(f"A trial under {MIN_SECONDS} s is too short to show a rhythm. Widen `window`.")
        self._amplitude = float(np.quantile(_amplitudes(epochs), 0.5, method="nearest"))
        if self._amplitude < 1e-15:
            raise BrainloopError("The training EEG is flat. Check the electrodes and the amplifier.")
        epochs = self._scaled(epochs)
        loudest = epochs.std(axis=2).max(axis=1)
        clean = loudest <= ARTEFACT_RATIO * np.median(loudest)
        if not clean.all():
            self.warn(f"{(~clean).sum()} of {len(clean)} trials hold a large artefact, and are not learnt.")
        kept = [epoch for epoch, keep in zip(self._examples, clean, strict=True) if keep]
        self._classes, labels = classes_of(kept)
        self.restore(self._fit(epochs[clean], labels, kept[0].sfreq, kept[0].ch_names))
        self._examples = []
        self.fits += 1

    def _fit(self, epochs: np.ndarray, labels: np.ndarray, sfreq: float, ch_names: list[str]) -> State:
        state = {
            "classes": np.array(self._classes),
            "amplitude": np.array(self._amplitude),
            "sfreq": np.array(sfreq),
            "ch_names": np.array(ch_names, dtype=str),
        }
        size = min(round(self.settings.length * sfreq), epochs.shape[2])
        pieces = [epochs[..., start : start + size] for start in range(0, epochs.shape[2] - size + 1, size // 2)]
        examples = {"trial": (epochs, labels), "sliding": (np.vstack(pieces), np.tile(labels, len(pieces)))}
        for number, member in enumerate(self._members(sfreq, ch_names)):
            choice = member.choose(epochs, labels)
            for use, (data, truth) in examples.items():
                fitted = member.fit(choice, data, truth)
                fitted["spread"] = np.array(2 * _centred(member.scores(fitted, data)).std() or 1.0)
                state |= {f"{use}.{number}.{key}": value for key, value in fitted.items()}
        return state


def is_example(epoch: Epoch) -> bool:
    return epoch.event.code != Code.CUE_UNKNOWN and epoch.missing <= MAX_MISSING


def classes_of(examples: list[Epoch]) -> tuple[list[int], np.ndarray]:
    """The codes in rising order, and each example's place among them."""
    counts = Counter(epoch.event.code for epoch in examples)
    if len(counts) < 2 or min(counts.values()) < MIN_TRIALS:
        found = ", ".join(f"{count} of {code_name(code)}" for code, count in sorted(counts.items())) or "none"
        raise BrainloopError(
            f"Training needs two or more classes, each with at least {MIN_TRIALS} trials of EEG, but there are "
            f"{found}. Record more, or choose the classes with `labels`."
        )
    classes = sorted(counts)
    return classes, np.searchsorted(classes, [epoch.event.code for epoch in examples])


def _falls_on(rejection: Event, epoch: Epoch) -> bool:
    """A game names the trial that it cut short. A file's marks of rejection name none, and are not followed."""
    return bool(rejection.ref) and rejection.ref == epoch.event.ref


def _part(state: State, prefix: str) -> State:
    part = {key.removeprefix(prefix): value for key, value in state.items() if key.startswith(prefix)}
    return part | {"spread": state[f"{prefix}spread"]}


def _centred(scores: np.ndarray) -> np.ndarray:
    return scores - scores.mean(axis=1, keepdims=True)


def _amplitudes(epochs: np.ndarray) -> np.ndarray:
    return np.median(epochs.std(axis=2), axis=1)
