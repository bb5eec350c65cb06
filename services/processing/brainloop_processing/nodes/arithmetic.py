"""Formulas, limits and averages."""

from abc import ABC, abstractmethod
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from brainloop.errors import BrainloopError
from brainloop.settings import BaseSettings, unknown
from brainloop_processing.channels import canonical
from brainloop_processing.formula import MAX_LENGTH, Formula
from brainloop_processing.items import MAX_MISSING, Control, Epoch, Features, Signal, Spectrum
from brainloop_processing.limits import Number, require_room
from brainloop_processing.node import Node


class _Pointwise(Node, ABC):
    category = "Features"
    optional = ("signal", "features", "controls")

    @abstractmethod
    def _apply(self, values: np.ndarray, names: list[str], seconds: np.ndarray) -> tuple[np.ndarray, list[str]]:
        """From values shaped (times, names) to new ones and their names."""

    def on_signal(self, signal: Signal) -> Iterator[Signal]:
        data, names = self._apply(signal.data, signal.ch_names, np.arange(signal.start, signal.stop) / signal.sfreq)
        yield replace(signal, data=data, ch_names=names)

    def on_features(self, features: Features) -> Iterator[Features]:
        values, names = self._apply(features.values[None], features.names, np.array([features.onset]))
        yield replace(features, values=values[0], names=names)

    def on_controls(self, control: Control) -> Iterator[Control]:
        values, _ = self._apply(np.array([[control.value]]), ["value"], np.array([control.onset]))
        yield replace(control, value=float(values[0, 0]))


class Calculate(_Pointwise):
    """Arithmetic on each sample, set of features or command. Signals are in volts."""

    name = "formula"

    class Settings(BaseSettings):
        formula: str = Field("x", max_length=MAX_LENGTH)
        """Such as log(1 + x^2), mean(x) or C3 - C4. x is every channel, and t is the time in seconds."""
        result: str = Field("value", min_length=1, max_length=64)
        """The name of the result, where the formula gives a single one."""

        @field_validator("formula")
        @classmethod
        def _parses(cls, text: str) -> str:
            Formula(text)
            return text

    def __init__(self, settings: Any) -> None:
        super().__init__(settings)
        self._formula = Formula(settings.formula)

    def _apply(self, values: np.ndarray, names: list[str], seconds: np.ndarray) -> tuple[np.ndarray, list[str]]:
        variables = {"x": values, "t": seconds[:, None]}
        variables |= {name: values[:, [_column(name, names)]] for name in self._formula.names - set(variables)}
        result = self._formula(variables)
        result = np.broadcast_to(result, (len(values), result.shape[1])).copy()
        is_each = result.shape[1] > 1 or (len(names) == 1 and "x" in self._formula.names)
        return result, names if is_each else [self.settings.result]


def _column(name: str, names: list[str]) -> int:
    if name in names:
        return names.index(name)
    if canonical(name) in (spellings := [canonical(other) for other in names]):
        return spellings.index(canonical(name))
    raise BrainloopError(f"In the formula: {unknown('channel or feature', name, ['x', 't', *names])}")


class Crop(_Pointwise):
    """Holds values between two limits. Signals are in volts."""

    name = "crop"

    class Settings(BaseSettings):
        low: Number | None = None
        """By default, no lower limit."""
        high: Number | None = None
        """By default, no upper limit."""

        @model_validator(mode="after")
        def _rises(self) -> Self:
            if self.low is not None and self.high is not None and self.low > self.high:
                raise ValueError(f"low={self.low:g} must not be above high={self.high:g}")
            return self

    def _apply(self, values: np.ndarray, names: list[str], seconds: np.ndarray) -> tuple[np.ndarray, list[str]]:
        low, high = self.settings.low, self.settings.high
        return values.clip(-np.inf if low is None else low, np.inf if high is None else high), names


class Average(Node):
    """The mean of the latest epochs, spectra or features. Those with too little EEG are left out."""

    name = "average"
    category = "Epochs"
    optional = ("epochs", "spectra", "features")

    class Settings(BaseSettings):
        count: int = Field(10, ge=1, le=1000)
        """How many to average, once there are so many."""
        by_event: bool = False
        """Average each event code apart, as for ERPs. This uses the labels, so keep it away from a classifier."""

    def reset(self) -> None:
        self._latest: defaultdict[tuple[str, int], deque[np.ndarray]] = defaultdict(
            lambda: deque(maxlen=self.settings.count)
        )

    def on_epochs(self, epoch: Epoch) -> Iterator[Epoch]:
        yield replace(epoch, data=self._mean(epoch, epoch.data))

    def on_spectra(self, spectrum: Spectrum) -> Iterator[Spectrum]:
        yield replace(spectrum, data=self._mean(spectrum, spectrum.data))

    def on_features(self, features: Features) -> Iterator[Features]:
        yield replace(features, values=self._mean(features, features.values))

    def _mean(self, item: Epoch | Spectrum | Features, values: np.ndarray) -> np.ndarray:
        # Trials and running windows may come by one link, and are never mixed.
        group = -1 if item.event is None else item.event.code if self.settings.by_event else 0
        latest = self._latest[item.kind, group]
        require_room(len(self._latest) * self.settings.count * values.size, "Lower the average's `count`.")
        if item.missing <= MAX_MISSING:
            latest.append(values)
        return np.mean(latest, axis=0) if latest else values
