"""Describes stretches of EEG by a few numbers."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import Field

from brainloop.errors import BrainloopError
from brainloop.settings import BaseSettings
from brainloop_processing.items import MICRO, Epoch, Event, Features, Signal, Spectrum, Window
from brainloop_processing.limits import MAX_FEATURES, MAX_VALUES
from brainloop_processing.node import Node
from brainloop_processing.nodes.filters import Band
from brainloop_processing.nodes.windows import Sliding, Windows

LEAST_POWER = 1e-12
SAME_MOMENT = 0.009
"""Seconds. Windows on signals of different rates end up to half a sample apart."""


def spectrum_of(stretch: Epoch | Window) -> Spectrum:
    """The periodogram under a Hann window."""
    count = stretch.data.shape[1]
    taper = np.sin(np.pi * np.arange(count) / count) ** 2
    centred = (stretch.data - stretch.data.mean(axis=1, keepdims=True)) * MICRO
    density = np.abs(np.fft.rfft(centred * taper)) ** 2 / (stretch.sfreq * (taper**2).sum())
    density[:, 1 : (count + 1) // 2] *= 2
    freqs = np.fft.rfftfreq(count, 1 / stretch.sfreq)
    return Spectrum(density, freqs, stretch.ch_names, *moment_of(stretch))


def within(spectrum: Spectrum, band: tuple[float, float]) -> Spectrum:
    inside = (spectrum.freqs >= band[0] - 1e-9) & (spectrum.freqs <= band[1] + 1e-9)
    if not inside.any():
        raise BrainloopError(
            f"The spectrum has nothing from {band[0]:g} to {band[1]:g} Hz: it ends at {spectrum.freqs[-1]:g} Hz, "
            f"in {len(spectrum.freqs)} steps. Change the band, or lengthen the window."
        )
    return replace(spectrum, data=spectrum.data[:, inside], freqs=spectrum.freqs[inside])


def sliding(settings: Sliding) -> Windows:
    return Windows(Windows.Settings(length=settings.length, step=settings.step))


def moment_of(item: Epoch | Window | Spectrum) -> tuple[float, float, Event | None, float]:
    if isinstance(item, Epoch):
        return item.event.onset, item.event.time, item.event, item.missing
    return item.onset, item.time, item.event if isinstance(item, Spectrum) else None, item.missing


def _require_few(count: int) -> None:
    if count > MAX_FEATURES:
        raise BrainloopError(f"There would be {count} features, over the limit of {MAX_FEATURES}. Keep fewer.")


class PowerSpectrum(Node):
    """Each channel's power density in µV²/Hz, under a Hann window."""

    name = "spectrum"
    category = "Features"
    optional = ("signal", "epochs", "windows")

    class Settings(Sliding):
        band: Band | None = None
        """The frequencies to keep, in Hz. By default, all."""

    def reset(self) -> None:
        self._windows = sliding(self.settings)

    def on_signal(self, signal: Signal) -> Iterator[Spectrum]:
        return map(self._spectrum, self._windows.on_signal(signal))

    def on_epochs(self, epoch: Epoch) -> Iterator[Spectrum]:
        yield self._spectrum(epoch)

    def on_windows(self, window: Window) -> Iterator[Spectrum]:
        yield self._spectrum(window)

    def _spectrum(self, stretch: Epoch | Window) -> Spectrum:
        return within(spectrum_of(stretch), self.settings.band or (0, np.inf))


class FeatureVector(Node):
    """Lays out an epoch or a window (in µV), or a spectrum, as features: the means of a few bins of each channel."""

    name = "features"
    category = "Features"
    optional = ("epochs", "windows", "spectra")

    class Settings(BaseSettings):
        bins: int = Field(16, ge=1, le=MAX_FEATURES)
        """Equal parts into which time or frequency is cut."""

    def on_epochs(self, epoch: Epoch) -> Iterator[Features]:
        yield self._binned(epoch, MICRO)

    def on_windows(self, window: Window) -> Iterator[Features]:
        yield self._binned(window, MICRO)

    def on_spectra(self, spectrum: Spectrum) -> Iterator[Features]:
        yield self._binned(spectrum, 1.0)

    def _binned(self, item: Epoch | Window | Spectrum, scale: float) -> Features:
        bins = min(self.settings.bins, item.data.shape[1])
        _require_few(bins * len(item.ch_names))
        edges = np.arange(bins + 1) * item.data.shape[1] // bins
        means = np.add.reduceat(item.data, edges[:-1], axis=1) / np.diff(edges)
        names = item.ch_names if bins == 1 else [f"{name}_{n + 1}" for name in item.ch_names for n in range(bins)]
        return Features(means.ravel() * scale, names, *moment_of(item))


class JoinFeatures(Node):
    """Puts two sets of features of the same epoch or moment into one. A name that comes again gains `_2`."""

    name = "join-features"
    category = "Features"

    def __init__(self, settings: Any) -> None:
        # These outlast a stream: an untrained filter on one side gives all its epochs only at the Train event.
        self._trials = self._queues(MAX_VALUES // MAX_FEATURES)
        super().__init__(settings)

    def reset(self) -> None:
        self._moments = self._queues(1000)

    def on_first(self, features: Features) -> Iterator[Features]:
        return self._add(0, features)

    def on_second(self, features: Features) -> Iterator[Features]:
        return self._add(1, features)

    @staticmethod
    def _queues(size: int) -> list[deque[Features]]:
        return [deque(maxlen=size) for _ in range(2)]

    def _add(self, side: int, features: Features) -> Iterator[Features]:
        queues = self._trials if features.event else self._moments
        own, other = queues[side], queues[1 - side]
        at = next((at for at, old in enumerate(other) if abs(old.onset - features.onset) <= SAME_MOMENT), None)
        if at is None:
            own.append(features)
            return
        own.clear()  # Both sides come in order, so what is older has no partner.
        partner = [other.popleft() for _ in range(at + 1)][-1]
        yield self._joined(partner, features) if side else self._joined(features, partner)

    @staticmethod
    def _joined(first: Features, second: Features) -> Features:
        _require_few(len(first.names) + len(second.names))
        names, taken = list(first.names), set(first.names)
        for name in second.names:
            number, new = 1, name
            while new in taken:
                number += 1
                new = f"{name}_{number}"
            names.append(new)
            taken.add(new)
        values = np.concatenate([first.values, second.values])
        return replace(first, values=values, names=names, missing=max(first.missing, second.missing))
