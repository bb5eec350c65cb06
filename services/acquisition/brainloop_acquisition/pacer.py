"""Decides when the virtual time of a run with no game moves on."""

import threading
import time
from collections.abc import Iterator

STEP_SECONDS = 1 / 16
FAST_STEP_SECONDS = 1.0
MAX_LAG_SECONDS = 0.5
POLL_SECONDS = 0.05


class Pacer:
    def __init__(self, pace: str, start: float = 0.0) -> None:
        self.pace = pace
        """play, pause or fast."""
        self._time = start
        self._steps = 0
        self._due = 0.0
        self._changed = threading.Condition()

    def set(self, pace: str) -> None:
        """`step` pauses, and lets one block through."""
        with self._changed:
            self._steps = self._steps + 1 if pace == "step" else 0
            self.pace = "pause" if pace == "step" else pace
            self._due = time.monotonic()
            self._changed.notify()

    def times(self, stopping: threading.Event) -> Iterator[float]:
        """Each virtual time to move to, when it is due."""
        self._due = time.monotonic()
        while not stopping.is_set():
            with self._changed:
                step = self._next_step()
            if step:
                self._time += step
                yield self._time

    def _next_step(self) -> float:
        now = time.monotonic()
        if self.pace == "fast":
            return FAST_STEP_SECONDS
        if self._steps:
            self._steps -= 1
            return STEP_SECONDS
        if self.pace == "play" and now >= self._due:
            # A long stall, such as training, is not made up for.
            self._due = max(self._due, now - MAX_LAG_SECONDS) + STEP_SECONDS
            return STEP_SECONDS
        self._changed.wait(self._due - now if self.pace == "play" else POLL_SECONDS)
        return 0.0
