"""Places tags on the samples of one stream."""

from bisect import bisect_right
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from brainloop.messages import Event, Samples, Stim

HISTORY_SECONDS = 120.0
MAX_HELD = 10_000


class Anchor(NamedTuple):
    time: float
    sample: int
    period: float


class Placer:
    """Holds a tag until its samples have come, and back-fills one that comes after them."""

    def __init__(self, stream: str) -> None:
        self.stream = stream
        self.placed = 0
        self.dropped = 0
        self.held: list[Stim] = []
        self.covered_until = float("-inf")
        self._anchors: deque[Anchor] = deque()

    def add_samples(self, samples: Samples) -> Iterator[Event]:
        while self._anchors and self._anchors[-1].time >= samples.time:
            self._anchors.pop()  # The clock stepped back; the newer stamps win.
        self._anchors.append(Anchor(samples.time, samples.index, samples.period))
        while self._anchors[0].time < samples.time - HISTORY_SECONDS:
            self._anchors.popleft()
        self.covered_until = samples.last_time + samples.period
        held, self.held = self.held, []
        for stim in held:
            yield from self.add_stim(stim)

    def add_stim(self, stim: Stim) -> Iterator[Event]:
        assert stim.time is not None
        if stim.sample is not None:
            yield self._event(stim, stim.time, stim.sample)
        elif stim.time < self.covered_until - HISTORY_SECONDS or len(self.held) >= MAX_HELD:
            self.dropped += 1
        elif stim.time >= self.covered_until:
            self.held.append(stim)
        else:
            yield self._event(stim, stim.time, self._sample_at(stim.time))

    def _sample_at(self, time: float) -> float:
        after = bisect_right(self._anchors, time, key=lambda anchor: anchor.time)
        anchor = self._anchors[max(after - 1, 0)]
        sample = anchor.sample + (time - anchor.time) / anchor.period
        # Where the clock stepped forward, the times in between have no samples of their own.
        return min(sample, self._anchors[after].sample) if after < len(self._anchors) else sample

    def _event(self, stim: Stim, time: float, sample: float) -> Event:
        self.placed += 1
        return Event(
            stream=self.stream,
            code=stim.code,
            time=time,
            sample=sample,
            duration=stim.duration,
            items=stim.items,
            ref=stim.ref,
            data=stim.data,
        )
