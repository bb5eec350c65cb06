"""Scores flashes, calibrated or adaptive."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, Generic, Literal, Protocol, TypeVar

import numpy as np
from pydantic import Field

from brainloop import plugins
from brainloop.codes import Code
from brainloop.errors import BrainloopError
from brainloop.settings import BaseSettings
from brainloop_processing.decoder import Decoder, nested, part_of
from brainloop_processing.fitted import MIN_EXAMPLES, Fitted
from brainloop_processing.items import MAX_MISSING, Epoch, Event, Score
from brainloop_processing.node import Learner, State

ADAPTIVE_MEMORY = 1440
"""Epochs that the individual classifier is fitted on, so that time and memory stay bounded."""
SETTLED_REFIT_EVERY = 10
"""Repetitions between fits once the generic classifier is gone. By then one more changes little, and a fit is slow."""


class Flash(Protocol):
    @property
    def event(self) -> Event: ...

    @property
    def missing(self) -> float: ...


class Storable(Protocol):
    def state(self) -> State: ...


F = TypeVar("F", bound=Flash)
M = TypeVar("M", bound=Storable)


def _list_decoders(schema: dict[str, Any]) -> None:
    schema["enum"] = list(plugins.discover("decoder", Decoder))


class FlashClassifier(Learner, Generic[F, M]):
    """When to fit a model `M` of flashes `F`, and how to mix a generic one with an individual one."""

    class Settings(BaseSettings):
        decoder: str = Field("ensemble", json_schema_extra=_list_decoders)
        mode: Literal["calibrated", "adaptive"] = "calibrated"
        adaptation: int = Field(40, ge=1)
        """Repetitions after which the individual classifier has wholly replaced the generic one."""

    def __init__(self, settings: Any) -> None:
        super().__init__(settings)
        self._kind = plugins.find("decoder", Decoder, settings.decoder)
        self.needs_generic_model = settings.mode == "adaptive"
        self._generic: M | None = None
        self._individual: M | None = None
        self._due_for_fit: list[F] = []
        self._examples: list[F] = []
        self._repetitions = 0

    @abstractmethod
    def _fit(self, examples: list[F], is_target: np.ndarray) -> M | None:
        """None with too few examples."""

    @abstractmethod
    def _restore(self, state: State) -> M: ...

    @abstractmethod
    def _score(self, model: M, flash: F) -> float: ...

    def reset(self) -> None:
        self._undecided: list[F] = []

    @property
    def alpha(self) -> float:
        return min(1.0, self._repetitions / self.settings.adaptation) if self._individual else 0.0

    @property
    def trained(self) -> bool:
        return self._generic is not None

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
        self._refit()
        parts = nested(generic=self._generic.state(), individual=self._individual.state() if self._individual else {})
        return parts | {"repetitions": np.array(self._repetitions)}

    def restore(self, state: State) -> None:
        individual = part_of(state, "individual")
        self._generic = self._restore(part_of(state, "generic"))
        self._individual = self._restore(individual) if individual else None
        self._repetitions = int(state["repetitions"])

    def _classify(self, flash: F) -> Iterator[Score]:
        is_example = flash.event.code in (Code.TARGET, Code.NON_TARGET) and flash.missing <= MAX_MISSING
        if self._generic is None:
            if is_example:
                self._examples.append(flash)
            return
        if is_example and self.settings.mode == "adaptive" and not self.frozen:
            self._undecided = [*self._undecided[-ADAPTIVE_MEMORY:], flash]
        if not self.catching_up:
            self._refit()
        mixture = ((self._generic, 1 - self.alpha), (self._individual, self.alpha))
        score = sum(weight * self._score(model, flash) for model, weight in mixture if model and weight)
        score *= 1 - flash.missing  # Made-up samples are no evidence either way.
        yield Score(flash.event, score, Code.TARGET if score > 0 else Code.NON_TARGET, flash.missing)

    def _calibrate(self) -> None:
        is_target = _labels(self._examples)
        self._generic = self._fit(self._examples, is_target) if self._examples else None
        if self._generic is None:
            raise BrainloopError(
                f"Training needs at least {MIN_EXAMPLES} Target and {MIN_EXAMPLES} NonTarget flashes with EEG, "
                f"but there are {is_target.sum()} and {(~is_target).sum()}."
            )
        self.fits += 1
        self._examples = []

    def _adapt(self) -> None:
        if not self._examples and self._individual:
            # Restored from an adapted model: its better part is where this session starts from.
            self._generic = self._individual if self.alpha >= 0.5 else self._generic
            self._individual, self._repetitions = None, 0
        self._examples = [*self._examples, *self._undecided][-ADAPTIVE_MEMORY:]
        self._undecided = []
        self._repetitions += 1
        self.fits += 1
        if self._repetitions <= self.settings.adaptation or self._repetitions % SETTLED_REFIT_EVERY == 0:
            self._due_for_fit = self._examples
        if not self.catching_up:
            self._refit()

    def _refit(self) -> None:
        if examples := self._due_for_fit:
            self._individual, self._due_for_fit = self._fit(examples, _labels(examples)), []


def _labels(flashes: Sequence[Flash]) -> np.ndarray:
    return np.array([flash.event.code == Code.TARGET for flash in flashes], dtype=bool)


class P300Classifier(FlashClassifier[Epoch, Fitted]):
    """Gives each flash the log-likelihood ratio of a target. In adaptive mode it learns after each decision."""

    name = "p300-classifier"
    category = "Learning"

    def on_epochs(self, epoch: Epoch) -> Iterator[Score]:
        return self._classify(epoch)

    def _fit(self, examples: list[Epoch], is_target: np.ndarray) -> Fitted | None:
        return Fitted.learn(self._kind, np.array([epoch.data for epoch in examples]), is_target, examples[0].sfreq)

    def _restore(self, state: State) -> Fitted:
        return Fitted.restore(self._kind, state)

    def _score(self, model: Fitted, flash: Epoch) -> float:
        return float(model.scores(flash.data[None])[0])
