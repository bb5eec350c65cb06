"""Holds a graph's input while the author pauses. An amplifier cannot be told to wait."""

import time
from collections import deque
from collections.abc import Callable, Iterator

from brainloop_processing.items import Event, Signal

MAX_SECONDS = 60.0
MAX_BYTES = 256 * 2**20
MAX_ITEMS = 100_000
HURRY_SECONDS = 0.05
"""Of catching up at a stretch, so that commands are still answered."""


class Backlog:
    def __init__(self, warn: Callable[[str], None]) -> None:
        self.pace = "play"
        self._warn = warn
        self._items: deque[Signal | Event] = deque()
        self._bytes = 0
        self._newest = 0.0

    @property
    def seconds(self) -> float:
        oldest = next((item for item in self._items if isinstance(item, Signal)), None)
        return 0.0 if oldest is None else max(0.0, self._newest - oldest.time)

    def admit(self, item: Signal | Event) -> Iterator[Signal | Event]:
        """What the graph should get, now that this has come."""
        if self.pace == "play" and not self._items:
            yield item
            return
        self._hold(item)
        if self.pace == "fast":
            yield from self._hurry()
        elif self.pace == "play" and isinstance(item, Signal):
            yield from self._block()

    def set(self, pace: str) -> Iterator[Signal | Event]:
        self.pace = "pause" if pace == "step" else pace
        return self._block() if pace == "step" else self._hurry() if pace == "fast" else iter(())

    def drain(self) -> Iterator[Signal | Event]:
        while self._items:
            yield self._take()

    def _block(self) -> Iterator[Signal | Event]:
        for item in self.drain():
            yield item
            if isinstance(item, Signal):
                return

    def _hurry(self) -> Iterator[Signal | Event]:
        deadline = time.monotonic() + HURRY_SECONDS
        while self._items and time.monotonic() < deadline:
            yield from self._block()
        if not self._items:
            self.pace = "play"

    def _hold(self, item: Signal | Event) -> None:
        self._items.append(item)
        if isinstance(item, Signal):
            self._bytes += item.data.nbytes
            self._newest = item.time + len(item.data) * item.period
        while self._items and (self.seconds > MAX_SECONDS or self._bytes > MAX_BYTES or len(self._items) > MAX_ITEMS):
            self._take()
            self._warn(
                f"The pause is longer than the scenario's input can be held ({MAX_SECONDS:g} s at most), so it will "
                "miss the oldest part. A recording still gets all of it. Fast-forward to catch up."
            )

    def _take(self) -> Signal | Event:
        item = self._items.popleft()
        self._bytes -= item.data.nbytes if isinstance(item, Signal) else 0
        return item
