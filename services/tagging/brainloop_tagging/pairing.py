"""Pairs hardware edges with software tags: the event gets the edge's time and the tag's content."""

import math
from bisect import insort
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import median

from brainloop.messages import Stim
from brainloop.messages.timing import Edge
from brainloop_tagging.placement import MAX_HELD
from brainloop_tagging.settings import Settings

DELAYS_KEPT = 31
DELAYS_TO_TRUST = 5
MISSES_TO_FORGET = 5
SMALLEST_TOLERANCE = 0.036
"""A flash that comes two frames late is still paired."""
TOLERANCE_IN_DEVIATIONS = 6
LATE_TAG_SECONDS = 1.0
TAGS_EXPECTED_SECONDS = 30.0


@dataclass
class Instant:
    """Tags of one time, which share an edge."""

    time: float
    stims: list[Stim]
    stimulus: bool
    """An edge is due."""


class Pairer:
    """Pairs by time and never by count, so that a lost or a spurious edge harms no other."""

    def __init__(self, stream: str, digital: bool, settings: Settings) -> None:
        self.paired = 0
        self.missing = 0
        """Stimuli that had no edge."""
        self.unclaimed = 0
        """Edges that had no tag."""
        self.misses_in_a_row = 0
        self._stream = stream
        self._digital = digital
        self._settings = settings
        self._instants: list[Instant] = []
        self._edges: deque[Edge] = deque(maxlen=MAX_HELD)
        self._delays: deque[float] = deque(maxlen=DELAYS_KEPT)
        self._last_tag = -math.inf
        self._last_released: tuple[float, float, dict[str, float]] = (-math.inf, -math.inf, {})

    @property
    def held(self) -> int:
        return sum(len(instant.stims) for instant in self._instants)

    @property
    def delay(self) -> float:
        """The usual seconds from tag to edge."""
        return median(self._delays) if self._delays else 0.0

    def add_edge(self, edge: Edge) -> None:
        self._edges.append(edge)

    def add_stim(self, stim: Stim, stimulus: bool) -> Iterator[Stim]:
        assert stim.time is not None
        self._last_tag = stim.time
        tagged, moved_to, extra = self._last_released
        if stim.time == tagged:
            yield replace(stim, time=moved_to, data=stim.data | extra)
        elif same := next((instant for instant in self._instants[::-1] if instant.time == stim.time), None):
            same.stims.append(stim)
            same.stimulus |= stimulus
        elif len(self._instants) < MAX_HELD:
            insort(self._instants, Instant(stim.time, [stim], stimulus), key=lambda instant: instant.time)
        else:
            yield stim

    def release(self, covered_until: float) -> Iterator[Stim]:
        """In order of time, the tags whose edge must have come by now, and the edges that no tag will claim."""
        while self._instants and self._instants[0].time + self._reach() <= covered_until:
            yield from self._settle(self._instants.pop(0))
        # Where edges alone make the events, waiting for a late tag would only delay them.
        stand_alone = self._digital or self._settings.edge_code is not None
        hurried = stand_alone and covered_until - self._last_tag > TAGS_EXPECTED_SECONDS
        wait = self._settings.window + (0 if hurried else LATE_TAG_SECONDS)
        horizon = min([covered_until - wait, *(first.time - self._settings.window for first in self._instants[:1])])
        while self._edges and self._edges[0].time < horizon:
            edge = self._edges.popleft()
            self.unclaimed += 1
            if (code := edge.value if self._digital else self._settings.edge_code) is not None:
                yield Stim(code=code, time=edge.time, stream=self._stream)

    def _tolerance(self) -> float:
        if self._digital or len(self._delays) < DELAYS_TO_TRUST:  # A number vouches for its edge.
            return 2 * self._settings.window
        usual = self.delay
        deviation = median(abs(delay - usual) for delay in self._delays)
        return max(SMALLEST_TOLERANCE, TOLERANCE_IN_DEVIATIONS * deviation)

    def _reach(self) -> float:
        return min(self._settings.window, self.delay + self._tolerance())

    def _settle(self, instant: Instant) -> Iterator[Stim]:
        edge, extra = self._edge_of(instant), {}
        time = instant.time + self.delay
        if edge is not None:
            self._edges.remove(edge)
            self.paired += 1
            self.misses_in_a_row = 0
            time, extra = edge.time, {"edge_delay": edge.time - instant.time}
            self._delays.append(edge.time - instant.time)
        elif instant.stimulus:
            self.missing += 1
            self.misses_in_a_row += 1
            if self.misses_in_a_row % MISSES_TO_FORGET == 0:
                self._delays.clear()  # The delay may have changed.
        else:
            # It moves with the stimuli, and never before one that it followed.
            tagged, moved_to, _ = self._last_released
            time = max(time, moved_to) if tagged < instant.time else time
        self._last_released = (instant.time, time, extra)
        for stim in instant.stims:
            yield replace(stim, time=time, data=stim.data | extra)

    def _edge_of(self, instant: Instant) -> Edge | None:
        usual, tolerance, window = self.delay, self._tolerance(), self._settings.window

        def error(edge: Edge, tags: Instant) -> float:
            delay = edge.time - tags.time
            return abs(delay - usual) if abs(delay) <= window and self._fits(edge, tags) else math.inf

        # Until the delay is known, a later tag's claim means nothing: every edge may be nearer to the next tag.
        rivals = self._instants[:8] if len(self._delays) >= DELAYS_TO_TRUST else []
        candidates = [
            edge
            for edge in self._edges
            if (own := error(edge, instant)) <= tolerance and all(own <= error(edge, rival) for rival in rivals)
        ]
        return min(candidates, key=lambda edge: error(edge, instant), default=None)

    def _fits(self, edge: Edge, instant: Instant) -> bool:
        if not self._digital:
            return instant.stimulus
        return any(edge.value in (stim.code, self._settings.byte_of(stim.code)) for stim in instant.stims)
