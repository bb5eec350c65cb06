"""Cuts a signal into sliding windows."""

import math
from collections.abc import Iterator
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from brainloop.settings import BaseSettings
from brainloop_processing.history import History
from brainloop_processing.items import Signal, Window
from brainloop_processing.node import Node

MAX_OVERLAP = 1000


class Sliding(BaseSettings):
    length: float = Field(1.0, ge=0.02, le=60)
    """Seconds of a running signal in each window."""
    step: float = Field(0.1, ge=0.005, le=60)
    """Seconds from one window to the next."""

    @model_validator(mode="after")
    def _is_affordable(self) -> Self:
        if self.length > MAX_OVERLAP * self.step:
            raise ValueError(f"length={self.length:g} needs a step of {self.length / MAX_OVERLAP:g} s or more")
        return self


class Windows(Node):
    """The last `length` seconds, every `step` seconds."""

    name = "windows"
    category = "Epochs"

    class Settings(Sliding):
        sfreq: float | None = Field(default=None, ge=1, le=4096)
        """Interpolate to exactly this rate. By default, the signal's."""

    def reset(self) -> None:
        self._history: History | None = None
        self._steps = 0

    def on_signal(self, signal: Signal) -> Iterator[Window]:
        length, step = self.settings.length, self.settings.step
        if not len(signal.data):
            return
        if self._history is None or signal.start != self._history.stop:
            self._history = History(signal, length + 1)
            self._steps = math.ceil((signal.start / signal.sfreq + length) / step)
        self._history.append(signal)
        sfreq = self.settings.sfreq or signal.sfreq
        offsets = np.arange(1 - max(round(length * sfreq), 2), 1) / sfreq
        # Ending on a sample spares the signal from being interpolated.
        while self._history.covers((last := round(self._steps * step * signal.sfreq)) / signal.sfreq):
            self._steps += 1
            data, missing = self._history.at(last / signal.sfreq + offsets)
            time = signal.time + (last - signal.start) * signal.period
            yield Window(data, sfreq, signal.ch_names, last / signal.sfreq, time, missing)
