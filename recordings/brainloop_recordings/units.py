"""From a file's units to volts."""

import numpy as np

_VOLTS = {"v": 1.0, "mv": 1e-3, "uv": 1e-6, "nv": 1e-9}
_SPELLINGS = (("micro", "u"), ("milli", "m"), ("nano", "n"), ("volts", "v"), ("volt", "v"), ("μ", "u"), ("mu", "u"))
LARGEST_SPREAD_IN_VOLTS = 0.01


def volts_per(unit: str | None) -> float | None:
    """None for anything but a voltage."""
    text = (unit or "").casefold().strip(" \0")
    for long, short in _SPELLINGS:
        text = text.replace(long, short)
    return _VOLTS.get(text)


def to_volts(data: np.ndarray, stated: list[float | None], chosen: str | None, notes: list[str]) -> np.ndarray:
    """Scales in place. The user's unit wins over the file's; with neither, the signal's size decides."""
    if chosen is not None:
        stated = [volts_per(chosen)] * len(stated)
    fallback = 1.0
    if data.size and not any(stated):
        head = np.ma.masked_invalid(data[:100_000])
        in_volts = np.ma.median(head.std(axis=0).filled(0)) < LARGEST_SPREAD_IN_VOLTS and abs(head).max() < 1
        fallback = 1.0 if in_volts else 1e-6
        notes.append(
            f"It states no unit, and by its size is taken as {'volts' if in_volts else 'microvolts'}. "
            "If that is wrong, set `unit` to V, mV, uV or nV."
        )
    data *= [scale or fallback for scale in stated]
    return data
