"""Filter banks and canonical correlations. Windows are shaped (windows, channels, times).

Each window is filtered by itself, in the frequency domain, so no EEG from before it has a say.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from brainloop_processing import riemann

SFREQ = 256.0
"""Of every window, whatever the amplifier's."""
HIGHEST_HZ = 46.0
"""Harmonics above this would meet the mains."""
MAINS_HZ = (50.0, 60.0, 100.0, 120.0)


def harmonics(frequency: float, count: int) -> tuple[float, ...]:
    return (frequency, *(frequency * number for number in range(2, count + 1) if frequency * number < HIGHEST_HZ))


def is_flat(window: np.ndarray) -> bool:
    """On every channel, but for a filter's rounding errors."""
    return bool(np.ptp(window, axis=-1).max() <= 1e-10 * np.abs(window).max())


def flattened(windows: np.ndarray) -> np.ndarray:
    """Differences, which level the 1/f background, with no offset or mains hum, at a typical amplitude of 1."""
    slopes = np.diff(windows)
    nuisance = _nuisance(slopes.shape[-1])
    slopes = np.pad(slopes - slopes @ nuisance @ nuisance.T, ((0, 0), (0, 0), (1, 0)))
    spreads = np.sort(slopes.std(axis=-1), axis=-1)
    median_live = spreads[np.arange(len(spreads)), (spreads.shape[1] - 1 + (spreads == 0).sum(axis=1)) // 2]
    return slopes / np.where(median_live > 0, median_live, 1.0)[:, None, None]


def span(frequencies: Sequence[float]) -> tuple[float, float]:
    """The band that holds the responses to these frequencies."""
    return min(5.0, 0.6 * min(frequencies)), max(HIGHEST_HZ, max(frequencies) + 4)


def scatter(band: np.ndarray) -> np.ndarray:
    """The covariance of the channels in a band."""
    return riemann.shrink(band @ band.swapaxes(-1, -2) / max(band.shape[-1], 1), riemann.SHRINKAGE)


def butterworth(windows: np.ndarray, low: float, high: float, order: int) -> np.ndarray:
    """With a Butterworth band-pass's gain and no delay: a causal one this narrow would outlast the window."""
    count = windows.shape[-1]
    padded = count + round(4 * SFREQ)
    hertz = np.fft.rfftfreq(padded, 1 / SFREQ).clip(1e-6)
    gain = (1 + ((hertz**2 - low * high) / (hertz * (high - low))) ** (2 * order)) ** -0.5
    return np.fft.irfft(np.fft.rfft(windows, padded) * gain, padded)[..., :count]


class Spectrum:
    def __init__(self, windows: np.ndarray) -> None:
        self._count = windows.shape[-1]
        self._windows = windows
        self._bins = np.fft.rfft(windows)

    def band(self, low: float, high: float) -> np.ndarray:
        """The windows' coordinates in a basis of the band's sinusoids, shaped (windows, channels, basis)."""
        return _within(self._bins, self._count, low, high)

    def line(self, frequency: float, width: float) -> np.ndarray:
        """As `band`, for the sinusoids at a frequency and `width` to each side."""
        return self._windows @ _sinusoids(self._count, (frequency - width, frequency, frequency + width)).T

    def correlations(self, low: float, high: float, references: Sequence[tuple[float, ...]]) -> np.ndarray:
        """The largest squared canonical correlation in a band with each set of sinusoids: (windows, sets)."""
        band = self.band(low, high)
        white = riemann.whitener(scatter(band) * band.shape[-1]) @ band
        shared = white[:, None] @ _bases(self._count, low, high, tuple(references))
        return np.linalg.eigvalsh(shared.swapaxes(-1, -2) @ shared)[..., -1].clip(0)


@lru_cache(maxsize=16)
def _nuisance(count: int) -> np.ndarray:
    """An orthonormal basis of a constant and the mains. The ramps follow a hum that is a little off its frequency."""
    hum = _sinusoids(count, MAINS_HZ)
    return np.linalg.qr(np.vstack([np.ones(count), hum, hum * np.linspace(-1, 1, count)]).T)[0]


@lru_cache(maxsize=64)
def _bases(count: int, low: float, high: float, references: tuple[tuple[float, ...], ...]) -> np.ndarray:
    """Orthonormal, of each set's sinusoids that lie in the band, padded with zeros: (sets, basis, sinusoids)."""
    size = _within(np.zeros(count // 2 + 1), count, low, high).size
    bases = np.zeros((len(references), size, 2 * max(map(len, references))))
    for basis, frequencies in zip(bases, references, strict=True):
        if inside := tuple(frequency for frequency in frequencies if low <= frequency <= high):
            found = np.linalg.qr(_within(np.fft.rfft(_sinusoids(count, inside)), count, low, high).T)[0]
            basis[:, : found.shape[1]] = found
    return bases


@lru_cache(maxsize=256)
def _sinusoids(count: int, frequencies: tuple[float, ...]) -> np.ndarray:
    phases = 2 * np.pi * np.outer(frequencies, np.arange(count) / SFREQ)
    return np.vstack([np.cos(phases), np.sin(phases)])


def _within(bins: np.ndarray, count: int, low: float, high: float) -> np.ndarray:
    hertz = np.arange(bins.shape[-1]) * SFREQ / count
    kept = bins[..., (hertz >= low) & (hertz <= high)]
    return np.concatenate([kept.real, kept.imag], axis=-1)
