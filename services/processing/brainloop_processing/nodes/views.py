"""Live views of signals, spectra, numbers and ERPs. Each thins its own data, so that little crosses the bus."""

import math
from collections.abc import Iterator
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from brainloop.codes import Code, code_name
from brainloop.messages.views import View
from brainloop.settings import BaseSettings, EventCode
from brainloop_processing import channels
from brainloop_processing.items import MAX_MISSING, MICRO, Control, Epoch, Event, Features, Notice, Signal, Spectrum
from brainloop_processing.limits import ChannelNames, Number
from brainloop_processing.node import Node
from brainloop_processing.nodes.features import LEAST_POWER, sliding, spectrum_of, within
from brainloop_processing.nodes.filters import Band
from brainloop_processing.nodes.windows import Sliding

FRAMES_A_SECOND = 10
COLUMNS = 500
"""Across a scrolling signal."""
MAX_COLUMNS_A_SECOND = 100
MAX_POINTS = 128
"""In one curve of a spectrum or an ERP."""
MAX_CURVES = 8
EVENTS_A_SECOND = 30


class Quota:
    """Lets so many items through in each period of sample time."""

    def __init__(self, seconds: float, count: int = 1) -> None:
        self._seconds, self._count = seconds, count
        self._period, self._used = -math.inf, 0

    def allows(self, onset: float) -> bool:
        # The offset keeps windows that end just beside the start of a period from sharing one.
        period = math.floor(onset / self._seconds + 0.25)
        if period != self._period:
            self._period, self._used = period, 0
        self._used += 1
        return self._used <= self._count


class LiveView(Node):
    category = "View"
    frame_seconds = 1 / FRAMES_A_SECOND

    def reset(self) -> None:
        self._frames = Quota(self.frame_seconds)

    def show(self, time: float, **data: Any) -> Notice:
        plain = {key: value.tolist() if isinstance(value, np.ndarray) else value for key, value in data.items()}
        return Notice(View(node=self.label, kind=self.name, time=time, data=plain))


def _picks(wanted: list[str] | None, available: list[str]) -> list[int]:
    return channels.pick(wanted, available) if wanted else list(range(len(available)))


def _thinned(values: np.ndarray) -> np.ndarray:
    """Means of neighbours along the last axis, so that at most MAX_POINTS are left."""
    starts = np.arange(0, values.shape[-1], math.ceil(values.shape[-1] / MAX_POINTS))
    return np.add.reduceat(values, starts, axis=-1) / np.diff(starts, append=values.shape[-1])


class SignalView(LiveView):
    """Scrolling signals with their events. Each column shows its lowest and highest sample, so no spike is lost."""

    name = "signal-view"
    optional = ("events",)

    class Settings(BaseSettings):
        seconds: float = Field(10.0, ge=1, le=120)
        """The span of the view."""
        scale: float | None = Field(None, gt=0, le=1e9)
        """Microvolts from one channel to the next. By default it follows the signal."""

    def reset(self) -> None:
        self._events = Quota(1.0, EVENTS_A_SECOND)
        self._held: list[np.ndarray] = []
        self._start = self._stop = -1

    def on_signal(self, signal: Signal) -> Iterator[Notice]:
        width = math.ceil(signal.sfreq / min(COLUMNS / self.settings.seconds, MAX_COLUMNS_A_SECOND))
        size = width * math.ceil(signal.sfreq * self.frame_seconds / width - 1e-9)
        if signal.start != self._stop:
            self._held, self._start = [], signal.start
        self._held.append(signal.data)
        self._stop = signal.stop
        while self._stop - self._start >= size:
            data = self._held[0] if len(self._held) == 1 else np.vstack(self._held)
            columns = data[:size].reshape(-1, width, data.shape[1])
            self._held, self._start = [data[size:]], self._start + size
            yield self.show(
                signal.time + (self._start - 1 - signal.start) * signal.period,
                channels=signal.ch_names,
                onset=(self._start - size) / signal.sfreq,
                step=width / signal.sfreq,
                low=(columns.min(axis=1) * MICRO).round(2),
                high=(columns.max(axis=1) * MICRO).round(2),
                seconds=self.settings.seconds,
                scale=self.settings.scale,
            )

    def on_events(self, event: Event) -> Iterator[Notice]:
        if self._events.allows(event.onset):
            yield self.show(event.time, event=code_name(event.code), onset=event.onset)


class Gauge(LiveView):
    """A dial for one number: a command, or the mean of some features."""

    name = "gauge"
    optional = ("features", "controls")

    class Settings(BaseSettings):
        features: ChannelNames | None = None
        """The features or channels to average. By default, all."""
        range: tuple[Number, Number] | None = None
        """The ends of the dial. By default they follow the values."""

        @model_validator(mode="after")
        def _rises(self) -> Self:
            if self.range and self.range[0] >= self.range[1]:
                raise ValueError(f"range={list(self.range)} must have its lower end first")
            return self

    def on_features(self, features: Features) -> Iterator[Notice]:
        if self._frames.allows(features.onset):
            value = float(features.values[_picks(self.settings.features, features.names)].mean())
            yield self.show(features.time, onset=features.onset, value=value, range=self.settings.range)

    def on_controls(self, control: Control) -> Iterator[Notice]:
        if self._frames.allows(control.onset):
            yield self.show(control.time, onset=control.onset, value=control.value, range=self.settings.range)


class _Spectral(BaseSettings):
    channels: ChannelNames | None = None
    """By default, all."""
    band: Band = (1.0, 45.0)
    """The frequencies to show, in Hz."""
    length: float = Field(1.0, ge=0.1, le=10)
    """Seconds of a signal behind each spectrum."""


class SpectrumView(LiveView):
    """The latest spectrum in dB: a curve for each of up to eight channels, or else their mean and range."""

    name = "spectrum-view"
    optional = ("signal", "spectra")
    frame_seconds = 0.2
    Settings: ClassVar[type[BaseSettings]] = _Spectral

    def reset(self) -> None:
        super().reset()
        self._windows = sliding(Sliding(length=self.settings.length, step=self.frame_seconds))

    def on_signal(self, signal: Signal) -> Iterator[Notice]:
        for window in self._windows.on_signal(signal):
            yield self._frame(spectrum_of(window))

    def on_spectra(self, spectrum: Spectrum) -> Iterator[Notice]:
        if self._frames.allows(spectrum.onset):
            yield self._frame(spectrum)

    def _frame(self, spectrum: Spectrum) -> Notice:
        spectrum, picks = within(spectrum, self.settings.band), _picks(self.settings.channels, spectrum.ch_names)
        curves, details = self._curves(_thinned(spectrum.data[picks]), [spectrum.ch_names[at] for at in picks])
        decibels = (10 * np.log10(curves.clip(LEAST_POWER))).round(1)
        freqs = _thinned(spectrum.freqs).round(3)
        return self.show(spectrum.time, onset=spectrum.onset, freqs=freqs, curves=decibels, **details)

    def _curves(self, power: np.ndarray, names: list[str]) -> tuple[np.ndarray, dict[str, Any]]:
        if len(names) <= MAX_CURVES:
            return power, {"names": names}
        summary = np.array([power.mean(axis=0), power.max(axis=0), power.min(axis=0)])
        return summary, {"names": [f"Mean of {len(names)}", "Highest", "Lowest"]}


class TimeFrequencyView(SpectrumView):
    """A scrolling map of power by time and frequency, averaged over channels."""

    name = "time-frequency-view"

    class Settings(_Spectral):
        seconds: float = Field(20.0, ge=2, le=120)
        """The span of the view."""

    def _curves(self, power: np.ndarray, names: list[str]) -> tuple[np.ndarray, dict[str, Any]]:
        return power.mean(axis=0, keepdims=True), {"seconds": self.settings.seconds}


class ErpView(LiveView):
    """The running average of each class of epochs, with its standard error: by default, target and non-target."""

    name = "erp-view"

    class Settings(BaseSettings):
        classes: list[EventCode] = Field([Code.TARGET, Code.NON_TARGET], min_length=1, max_length=MAX_CURVES)
        """A curve for each of these codes."""
        channels: ChannelNames | None = None
        """The channels to average. By default, all."""
        start: float = Field(0.0, ge=-30, le=60)
        """Where the epochs begin, in seconds from their event. It labels the time axis."""

    def reset(self) -> None:
        self._frames = Quota(1.0, FRAMES_A_SECOND)
        self._sums: dict[int, np.ndarray] = {}
        """For each class: the count, the sum and the sum of squares, at each time."""

    def on_epochs(self, epoch: Epoch) -> Iterator[Notice]:
        if epoch.event.code not in self.settings.classes or epoch.missing > MAX_MISSING:
            return
        wave = _thinned(epoch.data[_picks(self.settings.channels, epoch.ch_names)].mean(axis=0)) * MICRO
        self._sums[epoch.event.code] = self._sums.get(epoch.event.code, 0) + wave ** np.arange(3)[:, None]
        if self._frames.allows(epoch.event.onset):
            shown = [code for code in self.settings.classes if code in self._sums]
            counts, sums, squares = np.stack([self._sums[code] for code in shown], axis=1)
            variances = (squares - sums**2 / counts).clip(0) / np.maximum(counts - 1, 1)
            yield self.show(
                epoch.event.time,
                times=(self.settings.start + _thinned(np.arange(epoch.data.shape[1]) / epoch.sfreq)).round(4),
                names=[code_name(code) for code in shown],
                counts=counts[:, 0].astype(int),
                curves=(sums / counts).round(3),
                errors=np.sqrt(variances / counts).round(3),
            )
