"""Scores flashes, calibrated or adaptive."""

from collections import deque
from collections.abc import Iterator
from typing import Any, Literal

import numpy as np
from pydantic import Field

from brainloop import plugins
from brainloop.codes import Code
from brainloop.errors import BrainloopError
from brainloop.settings import BaseSettings
from brainloop_processing.decoder import Decoder
from brainloop_processing.fitted import Fitted
from brainloop_processing.items import MAX_MISSING, Epoch, Event, Score
from brainloop_processing.node import Learner, State

MIN_EXAMPLES = 2
ADAPTIVE_MEMORY = 1440
"""Epochs that the individual classifier is fitted on, so that time and memory stay bounded."""


class P300Classifier(Learner):
    """Scores each flash; higher means target. In adaptive mode it learns each repetition after its decision."""

    name = "p300-classifier"

    class Settings(BaseSettings):
        decoder: str = "xdawn-mdm"
        mode: Literal["calibrated", "adaptive"] = "calibrated"
        adaptation: int = Field(40, ge=1)
        """Repetitions after which the individual classifier has wholly replaced the generic one."""

    def __init__(self, settings: Any) -> None:
        super().__init__(settings)
        self._kind = plugins.find("decoder", Decoder, settings.decoder)
        self.needs_generic_model = settings.mode == "adaptive"
        self._generic: Fitted | None = None
        self._individual: Fitted | None = None
        self._examples: deque[Epoch] = deque()
        self._repetitions = 0

    def reset(self) -> None:
        self._undecided: list[Epoch] = []

    @property
    def alpha(self) -> float:
        return min(1.0, self._repetitions / self.settings.adaptation) if self._individual else 0.0

    @property
    def trained(self) -> bool:
        return self._generic is not None

    def on_epochs(self, epoch: Epoch) -> Iterator[Score]:
        is_example = epoch.event.code in (Code.TARGET, Code.NON_TARGET) and epoch.missing <= MAX_MISSING
        if self._generic is None:
            if is_example:
                self._examples.append(epoch)
            return
        if is_example and self.settings.mode == "adaptive" and not self.frozen:
            self._undecided = [*self._undecided[-ADAPTIVE_MEMORY:], epoch]
        mixture = ((self._generic, 1 - self.alpha), (self._individual, self.alpha))
        score = sum(weight * float(part.scores(epoch.data[None])[0]) for part, weight in mixture if part and weight)
        yield Score(epoch.event, score, Code.TARGET if score > 0 else Code.NON_TARGET, epoch.missing)

    def on_events(self, event: Event) -> Iterator[Event]:
        yield event  # The decision is made and sent before this method goes on.
        if event.code == Code.TRAIN and self._generic is None:
            self._calibrate()
        elif event.code == Code.SEGMENT_STOP and self._undecided:
            self._adapt()
        elif event.code == Code.REJECTION:
            self._undecided = []

    def state(self) -> State:
        assert self._generic is not None
        state = {f"generic.{key}": value for key, value in self._generic.state().items()}
        if self._individual:
            state |= {f"individual.{key}": value for key, value in self._individual.state().items()}
        return state | {"repetitions": np.array(self._repetitions)}

    def restore(self, state: State) -> None:
        self._generic, self._individual = (self._restore_part(state, part) for part in ("generic.", "individual."))
        if self._generic is None:
            raise KeyError("generic")
        self._repetitions = int(state["repetitions"])

    def _restore_part(self, state: State, prefix: str) -> Fitted | None:
        part = {key.removeprefix(prefix): value for key, value in state.items() if key.startswith(prefix)}
        return Fitted.restore(self._kind, part) if part else None

    def _calibrate(self) -> None:
        self._generic = self._fit()
        if self._generic is None:
            targets = sum(epoch.event.code == Code.TARGET for epoch in self._examples)
            raise BrainloopError(
                f"Training needs at least {MIN_EXAMPLES} Target and {MIN_EXAMPLES} NonTarget flashes with EEG, "
                f"but there are {targets} and {len(self._examples) - targets}."
            )
        self._examples.clear()

    def _adapt(self) -> None:
        if not self._examples and self._individual:
            # Restored from an adapted model: its better part is where this session starts from.
            self._generic = self._individual if self.alpha >= 0.5 else self._generic
            self._individual, self._repetitions = None, 0
        self._examples = deque([*self._examples, *self._undecided], maxlen=ADAPTIVE_MEMORY)
        self._undecided = []
        self._repetitions += 1
        self._individual = self._fit()

    def _fit(self) -> Fitted | None:
        is_target = np.array([epoch.event.code == Code.TARGET for epoch in self._examples], dtype=bool)
        if min(is_target.sum(), (~is_target).sum()) < MIN_EXAMPLES:
            return None
        self.fits += 1
        epochs = np.array([epoch.data for epoch in self._examples])
        return Fitted.learn(self._kind, epochs, is_target, self._examples[0].sfreq)
