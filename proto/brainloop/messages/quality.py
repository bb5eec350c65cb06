"""How well the electrodes sit."""

from brainloop.messages.base import Message


class Quality(Message):
    time: float
    ch_names: list[str]
    verdicts: list[str]
    """good, flat, saturated, noisy or mains."""
    amplitude: list[float]
    """Volts RMS from 1 to 40 Hz."""
    hum: list[float | None]
    """Volts RMS at 50 or 60 Hz, where the rate is high enough to show it."""
