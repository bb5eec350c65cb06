"""Maps sample index to bus time."""

from collections import deque

WINDOW_SECONDS = 2.0


class SampleClock:
    """Transport can only add delay, so the earliest recent arrival is nearest the truth."""

    def __init__(self, sfreq: float) -> None:
        self.period = 1 / sfreq
        self._origins: deque[tuple[float, float]] = deque()

    def observe(self, index: int, arrival: float) -> None:
        self._origins.append((arrival, arrival - index * self.period))
        while self._origins[0][0] < arrival - WINDOW_SECONDS:
            self._origins.popleft()

    def time_of(self, index: float) -> float:
        return min(origin for _, origin in self._origins) + index * self.period
