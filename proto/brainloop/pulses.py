"""Stimulation codes as the single bytes that trigger lines carry."""

from brainloop.codes import Code

FLASHES = (Code.TARGET, Code.NON_TARGET, Code.VISUAL_STIMULATION_START)
OTHER = 255

# First code, last code, first byte. Recordings hold these bytes, so the table must never change.
_RANGES = ((1, 255, 1), (0x8100, 0x813F, 64), (0x8001, 0x801F, 129), (0x8201, 0x821F, 161), (0x300, 0x320, 192))


def byte_of(code: int) -> int:
    """From 1 to 255, since 0 is the idle line."""
    return next((byte + code - first for first, last, byte in _RANGES if first <= code <= last), OTHER)
