from collections.abc import Iterator

import numpy as np
from pydantic import Field

from brainloop.settings import BaseSettings
from brainloop_processing.items import Features, Window
from brainloop_processing.node import Node


class LineLength(Node):
    """How far each channel's trace travels, in µV a second. It rises with muscle activity."""

    name = "example-line-length"
    category = "Features"

    class Settings(BaseSettings):
        lag: int = Field(1, ge=1, le=100)
        """Samples between the two ends of each step."""

    def on_windows(self, window: Window) -> Iterator[Features]:
        lag = min(self.settings.lag, window.data.shape[1] - 1)
        steps = np.abs(window.data[:, lag:] - window.data[:, :-lag])
        values = steps.mean(axis=1) * 1e6 * window.sfreq / lag
        yield Features(values, window.ch_names, window.onset, window.time, missing=window.missing)
