"""The six estimators of band power in Brodu, Lotte and Lécuyer (2011).

Each takes signals shaped (..., times) and gives mean power shaped (..., bands), in the signal's unit squared.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from brainloop.errors import BrainloopError

Bands = tuple[tuple[float, float], ...]
MethodName = Literal["periodogram", "butterworth", "yule-walker", "spectrogram", "wigner-ville", "morlet"]

ONE_HERTZ_BANDS: Bands = tuple((low, low + 1.0) for low in range(4, 30))
RING_SECONDS = 8
"""Silence after a signal, in which a narrow filter or a long wavelet dies away."""
AUTOREGRESSIVE_STEPS_A_HERTZ = 32


def band_power(
    signals: np.ndarray,
    sfreq: float,
    bands: Iterable[Sequence[float]],
    method: str = "spectrogram",
    parameter: float | None = None,
) -> np.ndarray:
    """`parameter` is the method's free one: an order, a number of cycles or a segment's seconds."""
    edges = tuple((float(low), float(high)) for low, high in bands)
    require_below_nyquist(max(high for _, high in edges), sfreq)
    centred = signals - signals.mean(axis=-1, keepdims=True)
    return METHODS[method].estimate(centred, sfreq, edges, parameter or METHODS[method].usual)


def require_below_nyquist(frequency: float, sfreq: float) -> None:
    if frequency >= sfreq / 2:
        raise BrainloopError(
            f"A band up to {frequency:g} Hz needs a rate above twice that, not {sfreq:g} Hz. Lower the band."
        )


@lru_cache(64)
def bin_shares(length: int, sfreq: float, bands: Bands) -> np.ndarray:
    """How much of each bin of a real FFT lies in each band, shaped (bins, bands)."""
    width = sfreq / length
    centres = np.fft.rfftfreq(length, 1 / sfreq)[:, None]
    low, high = np.array(bands).T
    return (np.minimum(centres + width / 2, high) - np.maximum(centres - width / 2, low)).clip(0) / width


def _bin_powers(signals: np.ndarray, length: int) -> np.ndarray:
    return 2 * np.abs(np.fft.rfft(signals, length)) ** 2 / (length * signals.shape[-1])


def _periodogram(signals: np.ndarray, sfreq: float, bands: Bands, _: float) -> np.ndarray:
    return _bin_powers(signals, signals.shape[-1]) @ bin_shares(signals.shape[-1], sfreq, bands)


def _spectrogram(signals: np.ndarray, sfreq: float, bands: Bands, seconds: float) -> np.ndarray:
    size = min(round(seconds * sfreq), signals.shape[-1])
    taper = np.hanning(size + 2)[1:-1]
    segments = np.lib.stride_tricks.sliding_window_view(signals, size, axis=-1)
    # Counted from the end, so that the newest samples are never left out.
    segments = segments[..., :: -max(size // 4, 1), :] * taper / np.sqrt(np.mean(taper**2))
    length = max(size, round(2 * sfreq))
    return _bin_powers(segments, length).mean(axis=-2) @ bin_shares(length, sfreq, bands)


def _butterworth(signals: np.ndarray, sfreq: float, bands: Bands, order: float) -> np.ndarray:
    """By Parseval's theorem, a filter's output holds the spectrum's energy weighted by its squared gain."""
    length = signals.shape[-1] + round(RING_SECONDS * sfreq)
    return _bin_powers(signals, length) @ _butterworth_gains(length, sfreq, bands, int(order))


@lru_cache(64)
def _butterworth_gains(length: int, sfreq: float, bands: Bands, order: int) -> np.ndarray:
    from scipy import signal

    frequencies = np.fft.rfftfreq(length, 1 / sfreq)
    filters = [signal.butter(order, band, "bandpass", fs=sfreq, output="sos") for band in bands]
    return np.column_stack([np.abs(signal.sosfreqz(sos, frequencies, fs=sfreq)[1]) ** 2 for sos in filters])


def band_pass(signals: np.ndarray, sfreq: float, band: tuple[float, float], order: int) -> np.ndarray:
    """A Butterworth filter run forwards and backwards within a window, so with no delay."""
    size = signals.shape[-1]
    spectra = np.fft.rfft(signals - signals.mean(axis=-1, keepdims=True), 2 * size)
    return np.fft.irfft(spectra * _butterworth_gains(2 * size, sfreq, (band,), order)[:, 0])[..., :size]


def _morlet(signals: np.ndarray, sfreq: float, bands: Bands, cycles: float) -> np.ndarray:
    """The scalogram summed over time, again by Parseval's theorem."""
    length = signals.shape[-1] + round(RING_SECONDS * sfreq)
    return _bin_powers(signals, length) @ _morlet_gains(length, sfreq, bands, cycles)


@lru_cache(64)
def _morlet_gains(length: int, sfreq: float, bands: Bands, cycles: float) -> np.ndarray:
    frequencies = np.fft.rfftfreq(length, 1 / sfreq)[:, None]
    gains = []
    for low, high in bands:
        count = math.ceil(high - low)
        centres = low + (np.arange(count) + 0.5) * (high - low) / count
        widths = centres / cycles
        densities = np.exp(-(((frequencies - centres) / widths) ** 2)) / (widths * np.sqrt(np.pi))
        gains.append(densities.mean(axis=1) * (high - low))
    return np.column_stack(gains)


def _yule_walker(signals: np.ndarray, sfreq: float, bands: Bands, order: float) -> np.ndarray:
    lags = np.arange(min(int(order), signals.shape[-1] - 1))
    correlations = _autocorrelation(signals)[..., : len(lags) + 1].real
    # The loading keeps a flat or a noiseless signal solvable.
    correlations[..., 0] = correlations[..., 0] * (1 + 1e-9) + 1e-100
    toeplitz = np.take(correlations, np.abs(lags[:, None] - lags), axis=-1)
    coefficients = np.linalg.solve(toeplitz, correlations[..., 1:, None])[..., 0]
    innovation = correlations[..., :1] - (coefficients * correlations[..., 1:]).sum(axis=-1, keepdims=True)
    length = round(AUTOREGRESSIVE_STEPS_A_HERTZ * sfreq)
    response = np.fft.rfft(np.concatenate([np.ones_like(innovation), -coefficients], axis=-1), length)
    return (2 * innovation / length / np.abs(response) ** 2) @ bin_shares(length, sfreq, bands)


def _wigner_ville(signals: np.ndarray, sfreq: float, bands: Bands, _: float) -> np.ndarray:
    """Summed over time, the kernel z(t + lag) z*(t - lag) is the analytic signal's autocorrelation at twice the lag."""
    from scipy.signal import hilbert

    kernel = _autocorrelation(hilbert(signals))[..., ::2]
    kernel[..., 0] /= 2  # Every other lag also stands for its negative.
    seconds = 2 * np.arange(kernel.shape[-1])[:, None] / sfreq
    low, high = np.array(bands).T
    integrals = (high - low) * np.sinc((high - low) * seconds) * np.exp(-1j * np.pi * (high + low) * seconds)
    return (2 / sfreq * (kernel @ integrals).real).clip(0)


def _autocorrelation(signals: np.ndarray) -> np.ndarray:
    size = signals.shape[-1]
    return np.fft.ifft(np.abs(np.fft.fft(signals, 2 * size)) ** 2)[..., :size] / size


@dataclass(frozen=True)
class Method:
    estimate: Callable[[np.ndarray, float, Bands, float], np.ndarray]
    usual: float = 0
    """The free parameter, where none is given."""
    candidates: tuple[float, ...] = (0,)
    """What cross-validation chooses from."""


METHODS = {
    "periodogram": Method(_periodogram),
    "butterworth": Method(_butterworth, 4, (1, 2, 3, 4, 5, 6, 8)),
    "yule-walker": Method(_yule_walker, 16, (4, 6, 8, 12, 16, 24, 32)),
    "spectrogram": Method(_spectrogram, 1, (0.25, 0.5, 1, 2)),
    "wigner-ville": Method(_wigner_ville),
    "morlet": Method(_morlet, 7, (3, 5, 7, 10, 15, 20, 30)),
}
