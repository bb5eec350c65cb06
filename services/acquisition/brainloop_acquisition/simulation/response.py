"""What the simulated player's brain adds to the background."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from brainloop.messages import Stim
from brainloop_acquisition.simulation.head import Head


class Response(ABC):
    """Times are seconds since the first sample. It adds nothing until it has seen its paradigm's stimuli."""

    name: ClassVar[str]

    def __init__(self, head: Head, sfreq: float, strength: float, rng: np.random.Generator) -> None:
        self.head = head
        self.sfreq = sfreq
        self.strength = strength
        self.rng = rng

    @abstractmethod
    def observe(self, stim: Stim, time: float) -> None: ...

    @abstractmethod
    def add_to(self, microvolts: np.ndarray, times: np.ndarray) -> None:
        """Add to a block shaped (samples, channels), in place."""


class Bumps:
    """Gaussian waves that wait for the samples that they fall on."""

    MAX_WAITING = 2000

    def __init__(self) -> None:
        self._waiting: list[tuple[float, float, np.ndarray]] = []

    def add(self, peak: float, width: float, microvolts: np.ndarray) -> None:
        self._waiting.append((peak, width, microvolts))
        del self._waiting[: -self.MAX_WAITING]

    def add_to(self, block: np.ndarray, times: np.ndarray) -> None:
        self._waiting = [bump for bump in self._waiting if bump[0] + 5 * bump[1] > times[0]]
        for peak, width, microvolts in self._waiting:
            if peak - 5 * width < times[-1]:
                block += np.outer(np.exp(-0.5 * ((times - peak) / width) ** 2), microvolts)
