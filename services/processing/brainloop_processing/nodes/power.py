"""Band power as a control signal, and its smoothing."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import Self

from pydantic import Field, model_validator

from brainloop.settings import BaseSettings
from brainloop_processing.items import MAX_MISSING, Control, Window
from brainloop_processing.node import Node
from brainloop_processing.rhythms.band_power import MethodName, band_power


class BandPower(Node):
    """Each window's power in a band, or the ratio of two bands, over all its channels. None where EEG is missing."""

    name = "band-power"

    class Settings(BaseSettings):
        band: tuple[float, float] | None = None
        """In Hz. By default the whole window's mean square, which suits a signal that is already band-passed."""
        over: tuple[float, float] | None = None
        """Divide by the power in this band."""
        method: MethodName = "spectrogram"

        @model_validator(mode="after")
        def _bands_rise(self) -> Self:
            for key, band in (("band", self.band), ("over", self.over)):
                if band and not 0 < band[0] < band[1]:
                    raise ValueError(f"{key}={list(band)} must be two frequencies above 0, the lower one first")
            return self

    def on_windows(self, window: Window) -> Iterator[Control]:
        divisor = self._power(window, self.settings.over) if self.settings.over else 1.0
        if window.missing <= MAX_MISSING and divisor > 0:
            yield Control(window.onset, window.time, self._power(window, self.settings.band) / divisor)

    def _power(self, window: Window, band: tuple[float, float] | None) -> float:
        powers = band_power(window.data, window.sfreq, [band], self.settings.method) if band else window.data**2
        return float(powers.mean())


class MovingAverage(Node):
    """The mean of a control signal's last values."""

    name = "moving-average"

    class Settings(BaseSettings):
        count: int = Field(4, ge=1, le=1000)

    def reset(self) -> None:
        self._values: deque[float] = deque(maxlen=self.settings.count)

    def on_controls(self, control: Control) -> Iterator[Control]:
        self._values.append(control.value)
        if len(self._values) == self.settings.count:
            yield replace(control, value=sum(self._values) / len(self._values))
