"""The filters that the motor imagery papers put before their features."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Literal

import numpy as np

from brainloop.settings import BaseSettings
from brainloop_processing.items import Signal
from brainloop_processing.node import Node
from brainloop_processing.nodes.filters import RunningFilter

FIR_DELAY_SECONDS = 0.25


class RunningFir:
    """A linear-phase filter that removes 0 Hz wholly and, given `high`, what lies above that."""

    def __init__(self, high: float | None, sfreq: float) -> None:
        from scipy import signal

        count = 2 * round(FIR_DELAY_SECONDS * sfreq) + 1
        passed = signal.firwin(count, high, fs=sfreq) if high else signal.unit_impulse(count, "mid")
        self.taps = passed - signal.firwin(count, 1.0, window=("kaiser", 3.0), fs=sfreq)
        self._convolve = signal.fftconvolve
        self._past: np.ndarray | None = None

    def __call__(self, data: np.ndarray) -> np.ndarray:
        """Filter (samples, channels)."""
        keep = len(self.taps) - 1
        joined = np.vstack([np.repeat(data[:1], keep, axis=0) if self._past is None else self._past, data])
        self._past = joined[-keep:]
        return self._convolve(joined, self.taps[:, None], "valid", axes=0)


class Prefilter(Node):
    """A causal filter before band power: Butterworth 3-45 Hz, a linear-phase one that delays by 250 ms, or none."""

    name = "prefilter"
    category = "Filter"

    class Settings(BaseSettings):
        kind: Literal["butterworth", "high-pass", "band-pass", "raw"] = "butterworth"

    def reset(self) -> None:
        self._filter: Callable[[np.ndarray], np.ndarray] | None = None

    def on_signal(self, signal: Signal) -> Iterator[Signal]:
        self._filter = self._filter or self._design(signal.sfreq)
        yield replace(signal, data=self._filter(signal.data))

    def _design(self, sfreq: float) -> Callable[[np.ndarray], np.ndarray]:
        highest = 0.45 * sfreq
        match self.settings.kind:
            case "butterworth":
                return RunningFilter(4, [3.0, min(45.0, highest)], "bandpass", sfreq)
            case "high-pass":
                return RunningFir(None, sfreq)
            case "band-pass":
                return RunningFir(min(40.0, highest), sfreq)
        return np.asarray
