"""Smooths a control signal."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace

from pydantic import Field

from brainloop.settings import BaseSettings
from brainloop_processing.items import Control
from brainloop_processing.node import Node


class MovingAverage(Node):
    """The mean of a control signal's last values."""

    name = "moving-average"
    category = "Features"

    class Settings(BaseSettings):
        count: int = Field(4, ge=1, le=1000)

    def reset(self) -> None:
        self._values: deque[float] = deque(maxlen=self.settings.count)

    def on_controls(self, control: Control) -> Iterator[Control]:
        self._values.append(control.value)
        if len(self._values) == self.settings.count:
            yield replace(control, value=sum(self._values) / len(self._values))
