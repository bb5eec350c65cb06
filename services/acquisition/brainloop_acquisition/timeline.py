"""Gives each block that arrives its index and its time, and tells a late block from a lost one."""

from collections import deque
from typing import NamedTuple

import numpy as np

from brainloop_acquisition.driver import Block
from brainloop_acquisition.sample_clock import SampleClock

SUSPECT_SECONDS = 0.04
"""A block that is later than this may have come after a loss."""
VERDICT_SECONDS = 1.5
LONGEST_WAIT_SECONDS = 5.0
DELAYS_KEPT = 500


class Timed(NamedTuple):
    block: Block
    first: int
    """The index of its first sample."""
    time: float
    period: float
    arrival: float


class Timeline:
    """After a stall the backlog catches up, and after a loss it never does. Late blocks wait until that shows."""

    def __init__(self, sfreq: float, lossless: bool = False) -> None:
        self.clock = SampleClock(sfreq)
        self.next_index = 0
        self.gaps = 0
        self.lost = 0
        self._lossless = lossless
        self._next_time: float | None = None
        self._waiting: list[tuple[Block, int, float]] = []
        """With the index of the last sample, and the arrival."""
        self._delays: deque[float] = deque(maxlen=DELAYS_KEPT)

    @property
    def jitter(self) -> float:
        return float(np.std(delays)) if (delays := self._delays.copy()) else 0.0

    def resume(self, index: int, time: float) -> None:
        """Sample `index` was due at `time`, and the next block comes after an outage."""
        self.next_index, self._next_time = index, time
        self.clock.restart()

    def interrupt(self) -> None:
        """The device has gone. The time until its next block becomes a gap."""
        if self.clock.started:
            self.resume(self.next_index, self.clock.time_of(self.next_index))

    def skip(self, count: int) -> None:
        self.gaps += count > 0
        self.lost += count
        self.next_index += count

    def shift(self, seconds: float) -> None:
        """The bus's clock has jumped."""
        self.clock.steps += 1
        self.clock.restart()
        if self._next_time is not None:
            self._next_time += seconds

    def add(self, block: Block, arrival: float) -> list[Timed]:
        last = (self._waiting[-1][1] if self._waiting else self.next_index - 1) + block.lost + len(block.data)
        if self._next_time is not None:
            elapsed = round((arrival - self._next_time) / self.clock.period)
            last, self._next_time = max(self.next_index + elapsed, last + 1), None
        self._waiting.append((block, last, arrival))
        limit = max(SUSPECT_SECONDS, self.clock.step_size)
        suspect = not self._lossless and self.clock.started and self.clock.delay(last, arrival) > limit
        if suspect and not self._find_loss(limit):
            return []
        return self.flush()

    def flush(self) -> list[Timed]:
        waiting, self._waiting = self._waiting, []
        for _, last, arrival in waiting:
            self.clock.observe(last, arrival)
        timed = []
        for block, last, arrival in waiting:
            first = last + 1 - len(block.data)
            self.skip(first - self.next_index)
            self.next_index = last + 1
            self._delays.append(self.clock.delay(last, arrival))
            timed.append(Timed(block, first, self.clock.time_of(first), self.clock.period, arrival))
        return timed

    def _find_loss(self, limit: float) -> bool:
        """Moves the waiting blocks past a gap, if they have been late by the same amount for long enough."""
        began, now = self._waiting[0][2], self._waiting[-1][2]
        if now - began < VERDICT_SECONDS:
            return False
        delays = [(arrival, self.clock.delay(last, arrival)) for _, last, arrival in self._waiting]
        early = min(delay for arrival, delay in delays if arrival < (began + now) / 2)
        late = min(delay for arrival, delay in delays if arrival >= (began + now) / 2)
        if abs(early - late) > limit / 2 and now - began < LONGEST_WAIT_SECONDS:
            return False
        lost = round(min(early, late) / self.clock.period)
        self._waiting = [(block, last + lost, arrival) for block, last, arrival in self._waiting]
        self.clock.restart()
        return True
