"""Maps sample index to bus time."""

from collections import deque
from statistics import median

import numpy as np

BUCKET_SECONDS = 1.0
BUCKETS_KEPT = 180
BUCKETS_FOR_A_SLOPE = 4
BUCKETS_FOR_A_SCALE = 8
BUCKETS_FOR_A_STEP = 5
LIKELY_DRIFT = 1e-3
SMALLEST_STEP_SECONDS = 0.0015
FIRST_STEP_SECONDS = 0.75
STEP_IN_SCALES = 8

Point = tuple[int, float]


class SampleClock:
    """Transport can only add delay, so this fits the line that touches the earliest arrivals from below.

    Each second gives its earliest arrival. Of the lines under those, the nearest to them all is the edge of
    their lower hull that spans their middle. Lumps and stalls lie far above it and have no say.
    """

    def __init__(self, sfreq: float) -> None:
        self.period = 1 / sfreq
        self.steps = 0
        self.step_size = FIRST_STEP_SECONDS
        """An arrival further than this from the line is not the link's usual noise."""
        self._doubt = LIKELY_DRIFT * self.period
        self._prior = (self.period, self._doubt)
        self._points: deque[Point] = deque(maxlen=BUCKETS_KEPT)
        self._anchor: Point = (0, 0.0)
        self._bucket_ends = 0.0

    @property
    def started(self) -> bool:
        return bool(self._points)

    def time_of(self, index: float) -> float:
        return self._anchor[1] + (index - self._anchor[0]) * self.period

    def delay(self, index: int, arrival: float) -> float:
        return arrival - self.time_of(index)

    def observe(self, index: int, arrival: float) -> None:
        point, delay = (index, arrival), self.delay(index, arrival)
        if self.started and delay < -self.step_size:
            self.steps += len(self._points) > 1  # A backlog at the start is no step.
            self.restart()
        if not self.started or arrival >= self._bucket_ends:
            self._follow_late_step()
            self._points.append(point)
            self._bucket_ends = arrival + BUCKET_SECONDS
            self._fit()
        elif delay < self.delay(*self._points[-1]):
            self._points[-1] = point
            if delay < 0:
                self._fit()

    def restart(self) -> None:
        """Begin a new segment. The crystal is the same, so its rate carries over."""
        self._prior = (self.period, max(self._doubt, 1e-5 * self.period))
        self._points.clear()

    def _follow_late_step(self) -> None:
        recent = list(self._points)[-BUCKETS_FOR_A_STEP:]
        if len(recent) == BUCKETS_FOR_A_STEP and min(self.delay(*point) for point in recent) > self.step_size:
            self.steps += 1
            self.restart()
            self._points.extend(recent)

    def _fit(self) -> None:
        indices, arrivals = (np.array(self._points) - self._points[-1]).T
        self.period, self._doubt = self._prior
        if len(indices) >= BUCKETS_FOR_A_SLOPE:
            slope = _hull_slope(list(zip(indices.tolist(), arrivals.tolist(), strict=True)), indices.mean())
            delays = arrivals - slope * indices
            scale = median((delays - delays.min()).tolist())
            # A few noisy seconds say less about the rate than its nominal value does.
            doubt = (10 * np.mean(delays - delays.min()) / len(indices) + 1e-6) / -indices[0]
            weight = self._doubt**2 / (self._doubt**2 + doubt**2)
            if slope > 0:
                self.period += float(weight * (slope - self.period))
                self._doubt = float(doubt * weight**0.5)
            if len(indices) >= BUCKETS_FOR_A_SCALE:
                self.step_size = max(SMALLEST_STEP_SECONDS, STEP_IN_SCALES * scale)
        self._anchor = self._points[int(np.argmin(arrivals - self.period * indices))]


def _hull_slope(points: list[tuple[float, float]], at: float) -> float:
    hull: list[tuple[float, float]] = []
    for x, y in points:
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (y1 - y0) * (x - x0) < (y - y0) * (x1 - x0):
                break
            hull.pop()
        hull.append((x, y))
    right = next(number for number, (x, _) in enumerate(hull) if x > at)
    (x0, y0), (x1, y1) = hull[right - 1 : right + 1]
    return (y1 - y0) / (x1 - x0)
