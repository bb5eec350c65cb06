"""Recognises tags stamped on another clock than the bus's."""

import time

TOLERANCE_SECONDS = 60.0


def diagnose(stamp: float, now: float) -> str | None:
    """What is wrong with a tag's time, to follow "its time", or None if it is plausible."""
    if abs(stamp - now) <= TOLERANCE_SECONDS:
        return None
    unix, day = time.time(), 86_400
    if abs(stamp - unix) < day:
        cause = "looks like Unix time"
    elif abs(stamp / 1000 - unix) < day:
        cause = "looks like Unix time in milliseconds"
    elif abs(stamp / 1000 - now) < TOLERANCE_SECONDS:
        cause = "looks like milliseconds"
    else:
        cause = f"is more than {TOLERANCE_SECONDS:g} s {'ahead of' if stamp > now else 'behind'} the EEG"
    return cause
