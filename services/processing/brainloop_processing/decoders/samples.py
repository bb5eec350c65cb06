"""Steps on an epoch's samples that several decoders share. Epochs are shaped (epochs, channels, times)."""

import numpy as np

CLIP_DEVIATIONS = 2.5
MAD_TO_DEVIATION = 1.4826


def decimation(epochs: np.ndarray, sfreq: float, wanted: float) -> np.ndarray:
    """The matrix, shaped (times, fewer times), that averages neighbouring samples down to about a rate."""
    times = epochs.shape[2]
    factor = min(max(1, round(sfreq / wanted)), times)
    return (np.arange(times)[:, None] // factor == np.arange(times // factor)) / factor


def deviations(epochs: np.ndarray) -> np.ndarray:
    """Each channel's standard deviation but for outliers, shaped (channels, 1). A flat channel's is not 0."""
    return (MAD_TO_DEVIATION * np.median(abs(epochs[:, :, ::4]), axis=(0, 2))).clip(0.05)[:, None]


def clipped(epochs: np.ndarray, deviations: np.ndarray) -> np.ndarray:
    """Standardised, with blinks and spikes cut down to the size of EEG."""
    return (epochs / deviations).clip(-CLIP_DEVIATIONS, CLIP_DEVIATIONS)
