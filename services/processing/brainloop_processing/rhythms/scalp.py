"""What the names of the 10-10 system say about a montage."""

import re

import numpy as np

from brainloop.errors import BrainloopError
from brainloop_processing.channels import canonical

_ROWS = {"FP": 4, "AF": 3, "F": 2, "FC": 1, "FT": 1, "C": 0, "T": 0, "CP": -1, "TP": -1, "P": -2, "PO": -3, "O": -4}
_ROWS |= {"N": 5, "I": -5}
_NOT_ON_THE_SCALP = re.compile(r"EOG|ECG|EKG|EMG|^[AM][12]$")
DENSE_MONTAGE = 9
"""With this many channels over the motor strip, those farther out add more noise than they cancel."""


def place(name: str) -> tuple[int, int] | None:
    """Steps of 10 % to the right of Cz and in front of it, or None for a name outside the system."""
    match = re.fullmatch(r"([A-Z]+?)(Z|\d+)", canonical(name))
    if not match or match[1] not in _ROWS:
        return None
    number = 0 if match[2] == "Z" else int(match[2])
    return (-1 if number % 2 else 1) * ((number + 1) // 2), _ROWS[match[1]]


def on_scalp(ch_names: list[str]) -> list[int]:
    kept = [index for index, name in enumerate(ch_names) if not _NOT_ON_THE_SCALP.search(canonical(name))]
    return kept or list(range(len(ch_names)))


def sensorimotor(ch_names: list[str]) -> list[int]:
    """The channels over and around the motor cortex. One with an unknown name may be, so it stays."""
    places = {index: place(ch_names[index]) or (0, 0) for index in on_scalp(ch_names)}
    for columns, rows, enough in ((3, 1, DENSE_MONTAGE), (4, 2, 2)):
        near = [index for index, (x, y) in places.items() if abs(x) <= columns and abs(y) <= rows]
        if len(near) >= enough:
            return near
    return list(places)


def neighbours(centre: str, ch_names: list[str]) -> list[int]:
    """On each axis, the nearest pair of channels on opposite sides, one or two steps away."""
    if (middle := place(centre)) is None:
        return []
    at = {place(name): index for index, name in enumerate(ch_names)}
    found = []
    for axis in ((1, 0), (0, 1)):
        for steps in (1, 2):
            pair = [(middle[0] + way * axis[0], middle[1] + way * axis[1]) for way in (-steps, steps)]
            if all(side in at for side in pair):
                found += [at[side] for side in pair]
                break
    return found


def laplacian(centres: list[str], ch_names: list[str], subtract: bool = True) -> np.ndarray:
    """Filters shaped (centres, channels): each centre less the mean of its neighbours, or alone if it has none."""
    names = [canonical(name) for name in ch_names]
    filters = np.zeros((len(centres), len(ch_names)))
    for weights, centre in zip(filters, centres, strict=True):
        if canonical(centre) not in names:
            raise BrainloopError(f"The EEG has no channel {centre}. Choose from: {', '.join(ch_names)}.")
        weights[names.index(canonical(centre))] = 1
        if subtract and (around := neighbours(centre, ch_names)):
            weights[around] = -1 / len(around)
    return filters
