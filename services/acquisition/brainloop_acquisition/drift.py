"""What to do about an amplifier's clock: by default, nothing to the samples."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

import numpy as np

from brainloop.codes import Code
from brainloop.messages import Samples, Stim


class Keep:
    """Leaves the samples as they are; their times carry the correction."""

    def __init__(self, sfreq: float) -> None:
        self.sfreq = sfreq

    def correct(self, samples: Samples) -> Iterator[Samples | Stim]:
        yield samples

    def time_of(self, samples: Samples, offset: float) -> float:
        """The published time of a position in the block that was corrected last."""
        return samples.time + offset * samples.period


class Resample(Keep):
    """Interpolates to exactly the nominal rate with a windowed sinc, which looks REACH samples ahead."""

    REACH = 12

    def __init__(self, sfreq: float) -> None:
        super().__init__(sfreq)
        self._tail = np.empty((0, 0))
        self._expected: int | None = None
        self._origin = 0.0
        self._next = 0

    def correct(self, samples: Samples) -> Iterator[Samples | Stim]:
        reach = self.REACH
        behind = (samples.time - self._origin) * self.sfreq - self._next
        if samples.index != self._expected or not -reach < behind < 2 * reach:
            self._begin_segment(samples)
        self._expected = samples.index + len(samples.data)
        data = np.vstack([self._tail, samples.data])
        first_time = samples.time - len(self._tail) * samples.period
        self._tail = data[-3 * reach :]
        stop = math.floor((samples.last_time - reach * samples.period - self._origin) * self.sfreq) + 1
        if stop <= self._next:
            return
        times = self._origin + np.arange(self._next, stop) / self.sfreq
        positions = (times - first_time) / samples.period
        taps = np.floor(positions).astype(int)[:, None] + np.arange(1 - reach, reach + 1)
        distances = taps - positions[:, None]
        weights = np.sinc(distances) * np.cos(np.pi * distances / (2 * reach)) ** 2
        weights /= weights.sum(axis=1, keepdims=True)  # Or a large DC offset would ripple.
        resampled = np.einsum("st,stc->sc", weights, data[taps.clip(0, len(data) - 1)])
        index, self._next = self._next, stop
        yield replace(samples, index=index, time=float(times[0]), period=1 / self.sfreq, data=resampled)

    def _begin_segment(self, samples: Samples) -> None:
        if self._expected is None:
            self._next = samples.index
        else:  # The samples that were waiting for their look-ahead join the gap.
            self._next += samples.index - self._expected + self.REACH
        self._origin = samples.time - self._next / self.sfreq
        self._tail = samples.data[:0]


class InsertOrDrop(Keep):
    """OpenViBE's method with its shipped settings: repeat or drop samples when arrivals stray from the nominal rate."""

    TOLERANCE_SECONDS = 0.002
    ESTIMATES = 16
    RESTART_SECONDS = 5.0

    def __init__(self, sfreq: float) -> None:
        super().__init__(sfreq)
        self._jitters: deque[float] = deque(maxlen=self.ESTIMATES)
        self._origin = -math.inf
        self._added = 0
        self._block_time = 0.0

    def correct(self, samples: Samples) -> Iterator[Samples | Stim]:
        index, data = samples.index + self._added, samples.data
        last = index + len(data) - 1
        if abs(self._time(last) - samples.raw_time) > self.RESTART_SECONDS:
            self._origin = samples.raw_time - last / self.sfreq
            self._jitters.clear()
        self._block_time = self._time(index)
        self._jitters.append((self._time(last) - samples.raw_time) * self.sfreq)
        drift = fmean(self._jitters) if len(self._jitters) == self.ESTIMATES else 0.0
        change = max(-int(drift), -len(data)) if abs(drift) > self.TOLERANCE_SECONDS * self.sfreq else 0
        if change > 0:
            data = np.vstack([data, np.repeat(data[-1:], change, axis=0)])
            yield self._mark(samples, Code.ADDED_SAMPLES_BEGIN, last, change / self.sfreq)
            yield self._mark(samples, Code.ADDED_SAMPLES_END, last + change)
        elif change < 0:
            data = data[:change]
            yield self._mark(samples, Code.REMOVED_SAMPLES, last + change)
        if change:
            self._added += change
            self._jitters = deque((jitter + change for jitter in self._jitters), self.ESTIMATES)
        if len(data):
            yield replace(samples, index=index, time=self._block_time, period=1 / self.sfreq, data=data)

    def time_of(self, samples: Samples, offset: float) -> float:
        return self._block_time + offset / self.sfreq

    def _time(self, index: int) -> float:
        return self._origin + index / self.sfreq

    def _mark(self, samples: Samples, code: Code, index: int, duration: float = 0.0) -> Stim:
        return Stim(code=code, time=self._time(index), duration=duration, stream=samples.stream, sample=index)


MODES = {"keep": Keep, "resample": Resample, "openvibe": InsertOrDrop}
