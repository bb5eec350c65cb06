"""Causal filters and changes of rate."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from brainloop.errors import BrainloopError
from brainloop.settings import BaseSettings
from brainloop_processing import iir
from brainloop_processing.history import LOOK_AHEAD, History
from brainloop_processing.items import Signal
from brainloop_processing.node import Node

LOWEST_EDGE = 1e-7
"""As a share of the rate."""


class RunningFilter:
    """A Butterworth filter that keeps its state, and starts settled at the first sample's level."""

    def __init__(self, order: int, edges: float | list[float], kind: str, sfreq: float) -> None:
        from scipy import signal

        if np.max(edges) >= sfreq / 2:
            raise BrainloopError(
                f"A filter at {np.max(edges):g} Hz needs a rate above twice that, not {sfreq:g} Hz. Lower the band."
            )
        if np.min(edges) < LOWEST_EDGE * sfreq:
            raise BrainloopError(f"A filter at {np.min(edges):g} Hz is unstable at {sfreq:g} Hz. Raise its edge.")
        self._sos = signal.butter(order, edges, kind, fs=sfreq, output="sos")
        self._settled = signal.sosfilt_zi(self._sos)
        self._state: np.ndarray | None = None

    def __call__(self, data: np.ndarray) -> np.ndarray:
        """Filter (samples, channels)."""
        if not len(data):
            return data
        if self._state is None:
            self._state = np.ascontiguousarray(self._settled[:, :, None] * data[0], float)
        return iir.run(self._sos, data, self._state)


def _rising(band: tuple[float, float]) -> tuple[float, float]:
    if not 0 < band[0] < band[1]:
        raise ValueError("it must be two frequencies above 0, the lower one first")
    return band


Band = Annotated[tuple[float, float], AfterValidator(_rising)]
Order = Annotated[int, Field(ge=1, le=12, description="Higher is steeper, and delays more.")]


class _Filter(Node, ABC):
    category = "Filter"

    def reset(self) -> None:
        self._stages: list[RunningFilter] = []

    @abstractmethod
    def _design(self, sfreq: float) -> list[RunningFilter]: ...

    def on_signal(self, signal: Signal) -> Iterator[Signal]:
        self._stages = self._stages or self._design(signal.sfreq)
        data = signal.data
        for stage in self._stages:
            data = stage(data)
        yield signal.with_data(data)


class Bandpass(_Filter):
    """A causal Butterworth band-pass."""

    name = "bandpass"

    class Settings(BaseSettings):
        band: Band
        """The low and the high edge in Hz."""
        order: Order = 4

    def _design(self, sfreq: float) -> list[RunningFilter]:
        return [RunningFilter(self.settings.order, list(self.settings.band), "bandpass", sfreq)]


class Highpass(_Filter):
    """A causal Butterworth high-pass, which removes offset and drift."""

    name = "highpass"

    class Settings(BaseSettings):
        frequency: float = Field(1.0, ge=0.01, le=8192)
        """The edge in Hz."""
        order: Order = 4

    def _design(self, sfreq: float) -> list[RunningFilter]:
        return [RunningFilter(self.settings.order, self.settings.frequency, "highpass", sfreq)]


class Lowpass(_Filter):
    """A causal Butterworth low-pass."""

    name = "lowpass"

    class Settings(BaseSettings):
        frequency: float = Field(30.0, ge=0.01, le=8192)
        """The edge in Hz."""
        order: Order = 4

    def _design(self, sfreq: float) -> list[RunningFilter]:
        return [RunningFilter(self.settings.order, self.settings.frequency, "lowpass", sfreq)]


class Notch(_Filter):
    """A causal band-stop, for mains hum and its harmonics."""

    name = "notch"

    class Settings(BaseSettings):
        frequency: float = Field(50.0, ge=1, le=8192)
        """The centre in Hz."""
        width: float = Field(4.0, ge=0.1, le=1000)
        """In Hz."""
        harmonics: int = Field(1, ge=1, le=10)
        """How many multiples of the frequency to remove, as far as the rate holds them."""

        @model_validator(mode="after")
        def _is_narrow(self) -> Self:
            if self.width > self.frequency:
                raise ValueError(f"width={self.width:g} must not be more than frequency={self.frequency:g}")
            return self

    def _design(self, sfreq: float) -> list[RunningFilter]:
        half, first = self.settings.width / 2, self.settings.frequency
        higher = [first * n for n in range(2, self.settings.harmonics + 1) if first * n + half < sfreq / 2]
        return [RunningFilter(2, [centre - half, centre + half], "bandstop", sfreq) for centre in [first, *higher]]


class Decimate(Node):
    """Keeps every nth sample, with n chosen to come nearest to a rate."""

    name = "decimate"
    category = "Filter"

    class Settings(BaseSettings):
        sfreq: float = Field(128.0, ge=1)
        """The rate to come near, in Hz."""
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


class Resample(Node):
    """Interpolates to exactly the rate that you give, after a low-pass if that is lower."""

    name = "resample"
    category = "Filter"

    class Settings(BaseSettings):
        sfreq: float = Field(128.0, ge=1, le=4096)
        """The new rate in Hz."""

    def reset(self) -> None:
        self._filter: RunningFilter | None = None
        self._history: History | None = None
        self._next = 0

    def on_signal(self, signal: Signal) -> Iterator[Signal]:
        sfreq = self.settings.sfreq
        ratio = signal.sfreq / sfreq
        if not len(signal.data):
            return
        if ratio > 1:
            self._filter = self._filter or RunningFilter(8, 0.4 * sfreq, "lowpass", signal.sfreq)
            signal = replace(signal, data=self._filter(signal.data))
        if self._history is None or signal.start != self._history.stop:
            self._history, self._next = History(signal, 1.0), math.ceil(signal.start / ratio)
        self._history.append(signal)
        start, stop = self._next, math.ceil((signal.stop - LOOK_AHEAD) / ratio)
        if start < stop:
            self._next = stop
            data, missing = self._history.samples(np.arange(start, stop) / sfreq)
            time = signal.time + (start * ratio - signal.start) * signal.period
            yield Signal(data, start, sfreq, signal.ch_names, missing, signal.stream, time, signal.period * ratio)
