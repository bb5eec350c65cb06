"""Finds where a trigger channel goes active. The edges do not depend on how the samples are cut into blocks."""

import math
from collections.abc import Iterator

import numpy as np

from brainloop_acquisition.driver import AmplifierSettings

Found = Iterator[tuple[float, int | None]]
"""Positions from the start of the block, with a digital channel's number."""


class DigitalEdges:
    """Each change to a number other than 0."""

    def __init__(self, mask: int, inverted: bool) -> None:
        self._mask = mask
        self._flip = mask if inverted else 0
        self._last: int | None = None

    def find(self, values: np.ndarray) -> Found:
        positions = np.flatnonzero(np.abs(values) < 2**53)  # Not NaN either.
        numbers = (np.rint(values[positions]).astype(np.int64) & self._mask) ^ self._flip
        if not len(numbers):
            return
        numbers //= self._mask & -self._mask  # The mask's lowest bit counts 1.
        before = np.r_[numbers[0] if self._last is None else self._last, numbers[:-1]]
        self._last = int(numbers[-1])
        for change in np.flatnonzero((numbers != before) & (numbers != 0)):
            # The line changed at some time since the sample before, so the middle is the best guess.
            yield float(positions[change]) - 0.5, int(numbers[change])


class AnalogEdges:
    """Each rise through a level, placed between samples.

    With no level given, it is half-way from the resting value to the recent peak, and well clear of the noise.
    """

    LEARN_SECONDS = 0.5
    PEAK_SECONDS = 20.0
    NOISE_MARGIN = 8.0

    def __init__(self, sfreq: float, threshold: float | None, inverted: bool, quiet_seconds: float) -> None:
        self._sign = -1.0 if inverted else 1.0
        self._threshold = None if threshold is None else self._sign * threshold
        self._learning = max(8, round(self.LEARN_SECONDS * sfreq))
        self._decay = math.exp(-1 / (self.PEAK_SECONDS * sfreq))
        self._quiet_needed = max(1, round(quiet_seconds * sfreq))
        self._quiet = 0
        self._seen = 0
        self._armed = False
        self._rest = self._noise = self._height = self._previous = 0.0

    def find(self, values: np.ndarray) -> Found:
        for position, value in enumerate((self._sign * values).tolist()):
            if not math.isfinite(value):
                continue
            level = self._level()
            if self._armed and value > level:
                self._armed, self._quiet = False, 0
                share = (value - level) / (value - self._previous) if self._previous < level else 1.0
                yield position - share, None
            self._follow(value, level)

    def _level(self) -> float:
        if self._threshold is not None:
            return self._threshold
        return self._rest + max(self._height / 2, self.NOISE_MARGIN * self._noise)

    def _follow(self, value: float, level: float) -> None:
        self._seen += 1
        learning = self._seen <= self._learning
        low = value <= level - 0.25 * max(level - self._rest, 0)
        self._quiet = self._quiet + 1 if low else 0
        if self._quiet >= self._quiet_needed and (self._threshold is not None or not learning):
            self._armed = True
        # Flashes move the resting value only slowly, so that a lasting change of light is still followed.
        rate = 1 / self._seen if learning else 1 / self._learning if low else 1 - self._decay
        self._rest += rate * (value - self._rest)
        if (learning or low) and self._seen > 1:
            self._noise += rate * (abs(value - self._previous) - self._noise)
        self._height = max(self._height * self._decay, value - self._rest)
        self._previous = value


def detector(settings: AmplifierSettings, sfreq: float) -> DigitalEdges | AnalogEdges:
    if settings.trigger_kind == "digital":
        return DigitalEdges(settings.trigger_mask, settings.trigger_inverted)
    # A backlight or a projector goes dark between frames, which must not make one flash into several.
    quiet_seconds = 0.02 if settings.trigger_kind == "photodiode" else 0.0
    return AnalogEdges(sfreq, settings.trigger_threshold, settings.trigger_inverted, quiet_seconds)
