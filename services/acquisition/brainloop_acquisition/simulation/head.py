"""Where the electrodes are, and how one simulated person differs from another."""

import re
import zlib

import numpy as np

from brainloop.errors import BrainloopError

# Rows of the 10-10 system, in steps of 10 % forward from Cz.
_ROWS = {
    "FP": 4,
    "AF": 3,
    "F": 2,
    "FC": 1,
    "FT": 1,
    "C": 0,
    "T": 0,
    "CP": -1,
    "TP": -1,
    "P": -2,
    "PO": -3,
    "O": -4,
}


def position(name: str) -> np.ndarray:
    """Seen from above, with Cz at the origin, the nose at +y, and the rim (Fpz, T7, Oz) at radius 1."""
    match = re.fullmatch(r"([A-Z]+?)(Z|\d+)", name.upper())
    if not match or match[1] not in _ROWS:
        raise BrainloopError(f"The simulator has no electrode {name!r}. Use 10-10 names such as Cz or PO7.")
    number = 0 if match[2] == "Z" else int(match[2])
    y = _ROWS[match[1]] / 4
    half_width = np.sqrt(max(1 - y**2, 0.0)) if abs(y) < 1 else 1.2
    return np.array([(-1 if number % 2 else 1) * ((number + 1) // 2) / 4 * half_width, y])


class Head:
    def __init__(self, channels: list[str], person: int) -> None:
        self.positions = np.array([position(name) for name in channels])
        self.become(person)

    def become(self, person: int) -> None:
        self.person = person
        self._patterns: dict[tuple[str, float], np.ndarray] = {}

    def traits(self, of: str) -> np.random.Generator:
        """Random numbers that are the same whenever they are drawn for this person and feature."""
        return np.random.default_rng([self.person, zlib.crc32(of.encode())])

    def pattern(self, under: str, width: float) -> np.ndarray:
        """The weight at each channel of a source near an electrode."""
        if (under, width) not in self._patterns:
            centre = position(under) + self.traits(under).normal(0, 0.06, 2)
            self._patterns[under, width] = self.spread(centre, width)
        return self._patterns[under, width]

    def spread(self, centres: np.ndarray, width: float) -> np.ndarray:
        """Weights shaped (..., channels) for sources at centres shaped (..., 2)."""
        squared = ((centres[..., None, :] - self.positions) ** 2).sum(axis=-1)
        return np.exp(-squared / (2 * width**2))
