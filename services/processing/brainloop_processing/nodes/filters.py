"""Causal filters and decimation."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from brainloop.errors import BrainloopError
from brainloop.settings import BaseSettings
from brainloop_processing.items import Signal
from brainloop_processing.node import Node


class RunningFilter:
    """A Butterworth filter that keeps its state, and starts settled at the first sample's level."""

    def __init__(self, order: int, edges: float | list[float], kind: str, sfreq: float) -> None:
        from scipy import signal

        if np.max(edges) >= sfreq / 2:
            raise BrainloopError(
                f"A filter at {np.max(edges):g} Hz needs a rate above twice that, not {sfreq:g} Hz. Lower the band."
            )
        self._sos = signal.butter(order, edges, kind, fs=sfreq, output="sos")
        self._settled = signal.sosfilt_zi(self._sos)
        self._sosfilt = signal.sosfilt
        self._state: np.ndarray | None = None

    def __call__(self, data: np.ndarray) -> np.ndarray:
        """Filter (samples, channels)."""
        if not len(data):
            return data
        if self._state is None:
            self._state = self._settled[:, :, None] * data[0]
        filtered, self._state = self._sosfilt(self._sos, data, axis=0, zi=self._state)
        return filtered


class Bandpass(Node):
    """A causal Butterworth band-pass."""

    name = "bandpass"

    class Settings(BaseSettings):
        band: tuple[float, float]
        """The low and the high edge in Hz."""
        order: int = Field(4, ge=1, le=12)

        @model_validator(mode="after")
        def _rises(self) -> Self:
            if not 0 < self.band[0] < self.band[1]:
                raise ValueError(f"band={list(self.band)} must be two frequencies above 0, the lower one first")
            return self

    def reset(self) -> None:
        self._filter: RunningFilter | None = None

    def on_signal(self, signal: Signal) -> Iterator[Signal]:
        if self._filter is None:
            self._filter = RunningFilter(self.settings.order, list(self.settings.band), "bandpass", signal.sfreq)
        yield replace(signal, data=self._filter(signal.data))


class Decimate(Node):
    """Keeps every nth sample, with n chosen to come nearest to a rate."""

    name = "decimate"

    class Settings(BaseSettings):
        sfreq: float = Field(128.0, ge=1)
        antialias: bool = True
        """Low-pass first. Needless after a filter that already does so."""

    def reset(self) -> None:
        self._filter: RunningFilter | None = None

    def on_signal(self, signal: Signal) -> Iterator[Signal]:
        factor = max(1, round(signal.sfreq / self.settings.sfreq))
        sfreq, data = signal.sfreq / factor, signal.data
        if self.settings.antialias and factor > 1:
            self._filter = self._filter or RunningFilter(8, 0.4 * sfreq, "lowpass", signal.sfreq)
            data = self._filter(data)
        skip = -signal.start % factor
        if skip < len(data):
            yield replace(
                signal,
                data=data[skip::factor],
                missing=signal.missing[skip::factor],
                start=(signal.start + skip) // factor,
                sfreq=sfreq,
                time=signal.time + skip * signal.period,
                period=signal.period * factor,
            )
