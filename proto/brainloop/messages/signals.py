"""From the amplifier to the decision."""

from dataclasses import field
from typing import Any

import numpy as np

from brainloop.errors import Malformed
from brainloop.messages.base import Message


class Stream(Message):
    """Describes the samples on `eeg.<stream>`. Sent before the first block, then every second."""

    topic_field = "stream"

    stream: str
    run: str
    driver: str
    sfreq: float
    ch_names: list[str]
    ended: bool = False

    def __post_init__(self) -> None:
        if self.sfreq <= 0 or not self.ch_names:
            raise Malformed("A stream needs a positive sfreq and at least one channel.")


class Samples(Message):
    """A block of EEG in volts, shaped (samples, channels)."""

    topic_root = "eeg"
    topic_field = "stream"

    stream: str
    index: int
    """Of the first sample. A jump forward means lost samples."""
    time: float
    """Of the first sample, corrected."""
    period: float
    """Measured seconds from one sample to the next."""
    raw_time: float
    """When the block arrived, or the device's own stamp for its last sample."""
    data: np.ndarray = field(compare=False)

    def __post_init__(self) -> None:
        if self.period <= 0 or self.index < 0:
            raise Malformed("Samples need a positive period and an index of 0 or more.")

    @property
    def last_time(self) -> float:
        return self.time + (len(self.data) - 1) * self.period


class Stim(Message):
    """A software tag: something happened at a time."""

    code: int
    time: float | None = None
    """None means on arrival."""
    duration: float = 0.0
    items: list[int] = field(default_factory=list)
    """The items that flashed or, with SegmentStop, the items to choose from."""
    ref: str = ""
    """Comes back in the decision that this tag calls for."""
    data: dict[str, Any] = field(default_factory=dict)
    stream: str | None = None
    """Tag this stream only."""
    sample: float | None = None
    """The position in `stream`, where the sender already knows it."""

    def __post_init__(self) -> None:
        if self.code < 0:
            raise Malformed(f"stim.code must be 0 or more, not {self.code}.")
        if self.sample is not None and self.stream is None:
            raise Malformed("A stim with a sample must name its stream.")


class Event(Message):
    """A tag placed on a stream."""

    topic_field = "stream"

    stream: str
    code: int
    time: float
    sample: float
    duration: float = 0.0
    items: list[int] = field(default_factory=list)
    ref: str = ""
    data: dict[str, Any] = field(default_factory=dict)


class Score(Message):
    """The classifier's view of one flash or trial."""

    run: str
    time: float
    event: int
    score: float
    prediction: int


class Decision(Message):
    """The item that the player most likely means."""

    run: str
    time: float
    ref: str = ""
    item: int | None
    """None when the EEG was too incomplete to decide: show the repetition again."""
    repetitions: int = 0
    items: list[int] = field(default_factory=list)
    evidence: list[float] = field(default_factory=list)
    """For each of `items`; the highest wins."""
    probabilities: list[float] = field(default_factory=list)
    """For each of `items`."""
    confident: bool = True
    """False when the scenario would rather see another repetition."""


class Control(Message):
    """A continuous command, several times a second."""

    run: str
    time: float
    """Of the last sample that went into it."""
    value: float
    prediction: int | None = None
    """The likeliest class, as a code."""
    classes: list[int] = field(default_factory=list)
    scores: list[float] = field(default_factory=list)
    """For each of `classes`."""
