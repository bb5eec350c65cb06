"""Judges each electrode's signal, so that the operator can mend it before a game."""

from collections.abc import Iterator

import numpy as np
from pydantic import Field

from brainloop.errors import BrainloopError
from brainloop.messages.quality import Quality
from brainloop.settings import BaseSettings
from brainloop_processing.items import Notice, Window
from brainloop_processing.node import Node

MICROVOLT = 1e-6
EEG_BAND = (1, 40)
MAINS = (50, 60)
MAINS_WIDTH = 2.5
CLIPPED_SHARE = 0.1
MIN_CLIPPED_RANGE = 100 * MICROVOLT
"""A weak signal in coarse steps also sits on its extremes."""
MIN_RAIL = 3000 * MICROVOLT


class SignalQuality(Node):
    """Tells for each channel whether it is flat, saturated, noisy or humming with the mains."""

    name = "signal-quality"
    category = "Output"

    class Settings(BaseSettings):
        flat: float = Field(0.5, gt=0)
        """Flat below this many microvolts RMS, from 1 to 40 Hz."""
        noisy: float = Field(50.0, gt=0)
        """Noisy above this many microvolts RMS, from 1 to 40 Hz."""
        mains: float = Field(25.0, gt=0)
        """Humming above this many microvolts RMS, at 50 or 60 Hz."""

    def on_windows(self, window: Window) -> Iterator[Notice]:
        from scipy.signal import welch

        segment = round(window.sfreq)
        if not 4 <= segment <= window.data.shape[1]:
            raise BrainloopError("Signal quality needs windows of a second or more, at 4 Hz or more. Lengthen them.")
        # The median of the seconds, so that a blink does not condemn an electrode.
        freqs, density = welch(window.data, window.sfreq, nperseg=segment, detrend="linear", average="median")

        def rms(low: float, high: float) -> np.ndarray:
            return np.sqrt(density[:, (freqs >= low) & (freqs <= high)].sum(axis=1) * freqs[1])

        amplitude = rms(*EEG_BAND)
        hum = np.max([rms(mains - MAINS_WIDTH, mains + MAINS_WIDTH) for mains in MAINS], axis=0)
        flat = amplitude < self.settings.flat * MICROVOLT
        faults = {
            "saturated": _is_clipped(window.data) | (flat & (np.abs(window.data).min(axis=1) > MIN_RAIL)),
            "mains": hum > self.settings.mains * MICROVOLT,
            "flat": flat,
            "noisy": amplitude > self.settings.noisy * MICROVOLT,
        }
        yield Notice(
            Quality(
                time=window.time,
                ch_names=window.ch_names,
                verdicts=np.select(list(faults.values()), list(faults), "good").tolist(),
                amplitude=amplitude.tolist(),
                hum=hum.tolist() if window.sfreq > 2 * MAINS[0] else [None] * len(hum),
            )
        )


def _is_clipped(data: np.ndarray) -> np.ndarray:
    low, high = data.min(axis=1, keepdims=True), data.max(axis=1, keepdims=True)
    at_extreme = np.minimum(data - low, high - data) <= 1e-6 * (high - low)
    # Twice in a row, for a pure hum comes back to its peak in every cycle.
    held = at_extreme[:, 1:] & (np.abs(np.diff(data)) <= 1e-6 * (high - low))
    return (held.mean(axis=1) > CLIPPED_SHARE) & ((high - low)[:, 0] > MIN_CLIPPED_RANGE)
