"""Bounds the work that one block or event may cause. Settings can multiply it, which the links do not show."""

import time
from collections import Counter
from collections.abc import Sequence

import numpy as np

from brainloop_processing.items import Epoch, Item, Signal
from brainloop_processing.node import Learner

MAX_VALUES = 200_000_000
"""That all the nodes together may give for an event, or for a second of signal."""
ITEM_VALUES = 4000
"""What an item counts for, however small it is."""


class Budget:
    def __init__(self, learners: Sequence[Learner]) -> None:
        self.cpu_seconds: float | None = None
        """A limit for a service, which must get back to its commands. Training does not count."""
        self.example_values: int | None = None
        """A limit for a live run, where a learner that is never trained would gather epochs for ever."""
        self._learners = learners
        self._gathered: Counter[str] = Counter()
        self.renew()

    def renew(self) -> None:
        self._values = 0
        self._seconds = 1.0
        self._began: tuple[float, float, int] | None = None

    def allow_for(self, signal: Signal) -> None:
        self._seconds = max(self._seconds, len(signal.data) / signal.sfreq)

    def covers(self, item: Item) -> bool:
        data = getattr(item, "data", None)
        self._values += ITEM_VALUES + (data.size if isinstance(data, np.ndarray) else 0)
        return self._values <= MAX_VALUES * self._seconds and not self._is_late()

    def has_room(self, learner: Learner, epoch: Epoch) -> bool:
        if self.example_values is None or learner.trained:
            return True
        self._gathered[learner.label] += epoch.data.size
        return self._gathered[learner.label] <= self.example_values

    def _is_late(self) -> bool:
        if self.cpu_seconds is None:
            return False
        limit = max(self.cpu_seconds, self._seconds)
        if self._began is not None:
            wall, cpu, fits = self._began
            if time.monotonic() - wall < limit:  # The cheaper clock.
                return False
            if fits == self.fits():
                return time.thread_time() - cpu > limit
        self._began = time.monotonic(), time.thread_time(), self.fits()
        return False

    def fits(self) -> int:
        """Changes whenever a learner has trained."""
        return sum(learner.fits + learner.trained for learner in self._learners)
