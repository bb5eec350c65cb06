"""A head of three concentric spheres, and sLORETA in it.

Positions are in MNE's head frame: x towards the right ear, y towards the nose, z up.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from brainloop_processing.channels import canonical

BRAIN_RADIUS, SKULL_RADIUS = 0.87, 0.92
"""As shares of the scalp's."""
SKULL_CONDUCTIVITY = 1 / 40
"""Relative to brain and scalp."""
TERMS = 40
VOXEL_METRES = 0.01
OUTERMOST, LOWEST = 0.82, -0.4
"""The limits of the voxels, in head radii from the centre."""


@dataclass(frozen=True)
class Head:
    centre: np.ndarray
    radius: float
    """In metres, as is the centre."""
    directions: dict[str, np.ndarray]
    """From the centre to each electrode of the 10-05 system, by its canonical name."""

    def place(self, names: list[str]) -> tuple[list[int], np.ndarray]:
        """Which of the names are electrodes, each counted once, and their positions on the unit sphere."""
        first = {canonical(name): at for at, name in reversed(list(enumerate(names)))}
        picks = sorted(at for name, at in first.items() if name in self.directions)
        return picks, np.array([self.directions[canonical(names[at])] for at in picks])

    def voxels(self) -> np.ndarray:
        """In head radii from the centre."""
        steps = (np.arange(-10, 10) + 0.5) * VOXEL_METRES / self.radius
        grid = np.stack(np.meshgrid(steps, steps, steps), axis=-1).reshape(-1, 3)
        return grid[(np.linalg.norm(grid, axis=1) <= OUTERMOST) & (grid[:, 2] >= LOWEST)]


@cache
def standard_head() -> Head:
    """The sphere that best fits the 10-05 electrodes of the Colin27 head, as MNE has them."""
    from mne import channels

    name = "colin27_1005" if "colin27_1005" in channels.get_builtin_montages() else "standard_1005"
    montage = channels.make_standard_montage(name)
    montage.apply_trans(channels.compute_native_head_t(montage))
    positions = {canonical(name): at for name, at in montage.get_positions()["ch_pos"].items()}
    upper = np.array([at for at in positions.values() if at[2] > 0])
    solution = np.linalg.lstsq(np.column_stack([2 * upper, np.ones(len(upper))]), (upper**2).sum(axis=1))[0]
    centre = solution[:3]
    directions = {name: (at - centre) / np.linalg.norm(at - centre) for name, at in positions.items()}
    return Head(centre, float(np.sqrt(solution[3] + centre @ centre)), directions)


def lead_field(electrodes: np.ndarray, sources: np.ndarray) -> np.ndarray:
    """The potentials of unit dipoles in a head of radius 1, up to one factor, shaped (sources, 3, electrodes)."""
    depths = np.linalg.norm(sources, axis=1, keepdims=True)
    outward = sources / depths
    cosines = outward @ electrodes.T
    radial, tangential = np.zeros((2, *cosines.shape))
    # Legendre polynomials and their slopes, by recurrence.
    before, legendre, slope = np.ones_like(cosines), cosines, np.ones_like(cosines)
    for n in range(1, TERMS + 1):
        weight = _through_skull(n) * (2 * n + 1) / n * depths ** (n - 1)
        radial += (weight * n) * legendre
        tangential += weight * slope
        slope = cosines * slope + (n + 1) * legendre
        before, legendre = legendre, ((2 * n + 1) * cosines * legendre - n * before) / (n + 1)
    return outward[:, :, None] * (radial - cosines * tangential)[:, None] + electrodes.T * tangential[:, None]


def _through_skull(n: int) -> float:
    """The share of the nth harmonic that reaches the scalp, relative to a head without a skull."""
    ratio, inner, outer = SKULL_CONDUCTIVITY, BRAIN_RADIUS ** (2 * n + 1), SKULL_RADIUS ** (2 * n + 1)
    common = (n + 1) * ratio + n
    loss = common * (n * ratio / (n + 1) + 1 + (1 - ratio) * (inner - outer)) - n * (1 - ratio) ** 2 * inner / outer
    return ratio * (2 * n + 1) ** 2 / (loss * (n + 1))


class Sloreta:
    """The minimum-norm estimate, with each voxel standardised by its own block of the resolution matrix."""

    def __init__(self, electrodes: np.ndarray, voxels: np.ndarray, regularisation: float) -> None:
        count = len(electrodes)
        gains = lead_field(electrodes, voxels)
        gains -= gains.mean(axis=2, keepdims=True)  # With the average reference, any other drops out.
        flat = gains.reshape(-1, count)
        gram = flat.T @ flat
        estimates = gains @ np.linalg.inv(gram + regularisation * np.trace(gram) / count * np.eye(count))
        values, vectors = np.linalg.eigh(estimates @ gains.swapaxes(1, 2))
        standardised = vectors.swapaxes(1, 2) @ estimates / np.sqrt(values.clip(1e-30))[:, :, None]
        self._operator = standardised.reshape(-1, count)

    def power(self, data: np.ndarray) -> np.ndarray:
        """For each voxel, over EEG shaped (electrodes, times), whose offsets are ignored."""
        centred = data - data.mean(axis=1, keepdims=True)
        return ((self._operator @ (centred @ centred.T)) * self._operator).reshape(-1, 3 * len(data)).sum(axis=1)
