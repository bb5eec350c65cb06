"""What travels along the links of a graph. Nodes never change an item that they receive."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from brainloop.messages import Message

MAX_MISSING = 0.25
"""Above this share of missing values, an epoch is neither learnt nor decided on."""
MICRO = 1e6
"""Signals are in volts; powers and views are in microvolts."""


class Item:
    kind: ClassVar[str]
    """The type of a port, and the name of an output."""


@dataclass(frozen=True)
class Signal(Item):
    """A chunk of a stream. Sample `start + k` lies at `(start + k) / sfreq` seconds of sample time."""

    kind = "signal"

    data: np.ndarray
    """Shaped (samples, channels)."""
    start: int
    sfreq: float
    ch_names: list[str]
    missing: np.ndarray
    """For each sample, the share of channels whose value is made up."""
    stream: str = "p1"
    time: float = 0.0
    """The run's clock at the first sample."""
    period: float = 0.0
    """Seconds on the run's clock from one sample to the next."""

    @property
    def stop(self) -> int:
        return self.start + len(self.data)

    def with_data(self, data: np.ndarray) -> "Signal":
        """Like `dataclasses.replace`, which takes longer than filtering a block does."""
        signal = object.__new__(Signal)
        signal.__dict__.update(self.__dict__, data=data)
        return signal


@dataclass(frozen=True)
class Event(Item):
    kind = "events"

    code: int
    onset: float
    """In sample time, which stays valid when the rate changes."""
    time: float
    """On the run's clock."""
    duration: float = 0.0
    items: list[int] = field(default_factory=list)
    ref: str = ""
    data: dict[str, Any] = field(default_factory=dict)
    stream: str = "p1"


@dataclass(frozen=True)
class Epoch(Item):
    kind = "epochs"

    data: np.ndarray
    """Shaped (channels, times)."""
    sfreq: float
    ch_names: list[str]
    event: Event
    missing: float = 0.0


@dataclass(frozen=True)
class Score(Item):
    kind = "scores"

    event: Event
    score: float
    prediction: int
    missing: float = 0.0
    by_class: dict[int, float] = field(default_factory=dict)
    """Each class's own score, where `score` alone cannot rank them."""


@dataclass(frozen=True)
class Decision(Item):
    kind = "decisions"

    event: Event
    item: int | None
    repetitions: int
    items: list[int]
    evidence: list[float]
    probabilities: list[float] = field(default_factory=list)
    confident: bool = True


@dataclass(frozen=True)
class Window(Item):
    """The latest stretch of a signal."""

    kind = "windows"

    data: np.ndarray
    """Shaped (channels, times)."""
    sfreq: float
    ch_names: list[str]
    onset: float
    """Of its last sample, in sample time."""
    time: float
    """Of its last sample, on the run's clock."""
    missing: float = 0.0


@dataclass(frozen=True)
class Spectrum(Item):
    kind = "spectra"

    data: np.ndarray
    """Power density in µV²/Hz, shaped (channels, freqs)."""
    freqs: np.ndarray
    ch_names: list[str]
    onset: float
    time: float
    event: Event | None = None
    """That of its epoch. None if it comes from a running signal."""
    missing: float = 0.0


@dataclass(frozen=True)
class Features(Item):
    """Named numbers that describe one epoch or one moment."""

    kind = "features"

    values: np.ndarray
    names: list[str]
    onset: float
    time: float
    event: Event | None = None
    """That of its epoch. None if it comes from a running signal."""
    missing: float = 0.0


@dataclass(frozen=True)
class Control(Item):
    kind = "controls"

    onset: float
    time: float
    value: float
    prediction: int | None = None
    by_class: dict[int, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Notice(Item):
    """A bus message that a node words itself."""

    kind = "notices"

    message: Message
