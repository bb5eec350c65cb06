"""The quality of the EEG."""

from brainloop.messages.base import Message


class Artefact(Message):
    """How unusual the last second of a stream's EEG is. Sent several times a second."""

    topic_field = "stream"

    stream: str
    time: float
    z: float
    """Standard deviations beyond the usual distance from the usual EEG."""
    present: bool
