"""The health of a stream's clock, and hardware tags."""

from brainloop.messages.base import Message


class Timing(Message):
    """How a stream keeps time. Sent every second."""

    topic_field = "stream"

    stream: str
    run: str
    rate: float
    """The amplifier's samples a second of bus time."""
    drift_ppm: float
    jitter: float
    """The standard deviation of the blocks' arrival, in seconds."""
    gaps: int = 0
    lost: int = 0
    """Samples in all the gaps."""
    steps: int = 0
    """How often the fit had to start a new segment."""
    connected: bool = True
    trigger: str | None = None
    """The kind of its trigger channel."""


class Edge(Message):
    """A trigger channel went active."""

    topic_field = "stream"

    stream: str
    time: float
    value: int | None = None
    """The number on a digital channel."""
