import numpy as np
from pydantic import Field

from brainloop.settings import BaseSettings
from brainloop_acquisition.driver import Block, Generator, Layout

SFREQ = 256.0


class Sine(Generator):
    """A test signal: the same sine wave on every channel."""

    name = "example-sine"

    class Settings(BaseSettings):
        frequency: float = Field(10.0, gt=0, lt=SFREQ / 2)
        """In Hz."""
        amplitude: float = Field(20.0, ge=0, le=1e6)
        """In µV."""
        channels: list[str] = Field(["C3", "Cz", "C4"], min_length=1, max_length=256)

    def open(self) -> Layout:
        self.true_rate = SFREQ
        return Layout(SFREQ, self.settings.channels)

    def generate(self, start: int, count: int) -> Block:
        phases = 2 * np.pi * self.settings.frequency * np.arange(start, start + count) / SFREQ
        volts = self.settings.amplitude * 1e-6 * np.sin(phases)
        return Block(np.tile(volts[:, None], len(self.settings.channels)))
