"""Band power, as features and as a command."""

from collections.abc import Iterator

import numpy as np

from brainloop_processing.items import MAX_MISSING, MICRO, Control, Epoch, Features, Signal, Window
from brainloop_processing.node import Node
from brainloop_processing.nodes.features import LEAST_POWER, moment_of, sliding
from brainloop_processing.nodes.filters import Band
from brainloop_processing.nodes.windows import Sliding
from brainloop_processing.rhythms.band_power import MethodName, band_power


class BandPower(Node):
    """The power in a band, in µV², or the ratio of two bands. The features hold each channel's. For a signal or
    windows there is also a command, from the mean over channels, except where EEG is missing."""

    name = "band-power"
    category = "Features"
    optional = ("signal", "epochs", "windows")

    class Settings(Sliding):
        band: Band | None = None
        """In Hz. By default the mean square, which suits a signal that is already band-passed."""
        over: Band | None = None
        """Divide by the power in this band."""
        method: MethodName = "spectrogram"
        """How the power in a band is estimated."""
        log: bool = False
        """Give the natural logarithm, which suits a classifier."""

    def reset(self) -> None:
        self._windows = sliding(self.settings)

    def on_signal(self, signal: Signal) -> Iterator[Features | Control]:
        for window in self._windows.on_signal(signal):
            yield from self._describe(window)

    def on_epochs(self, epoch: Epoch) -> Iterator[Features | Control]:
        return self._describe(epoch)

    def on_windows(self, window: Window) -> Iterator[Features | Control]:
        return self._describe(window)

    def _describe(self, stretch: Epoch | Window) -> Iterator[Features | Control]:
        power = self._power(stretch, self.settings.band)
        divisor = self._power(stretch, self.settings.over) if self.settings.over else np.ones_like(power)
        if isinstance(stretch, Window) and stretch.missing <= MAX_MISSING and divisor.any():
            yield Control(stretch.onset, stretch.time, float(self._scaled(power.mean() / divisor.mean())))
        yield Features(self._scaled(power / divisor.clip(LEAST_POWER)), stretch.ch_names, *moment_of(stretch))

    def _power(self, stretch: Epoch | Window, band: tuple[float, float] | None) -> np.ndarray:
        data = stretch.data * MICRO
        return (band_power(data, stretch.sfreq, [band], self.settings.method) if band else data**2).mean(axis=1)

    def _scaled(self, power: np.ndarray) -> np.ndarray:
        return np.log(power + LEAST_POWER) if self.settings.log else power
