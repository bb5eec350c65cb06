"""The recent past of a signal, to cut windows from."""

import numpy as np

from brainloop_processing.items import Signal
from brainloop_processing.limits import require_room

LOOK_AHEAD = 2
"""Samples that interpolation needs after a position."""
WORKING_COPIES = 8
"""Of a window, while it is interpolated or its spectrum is taken."""
ON_A_SAMPLE = 1e-6
"""A position this near to a sample needs no interpolation."""


class History:
    def __init__(self, first: Signal, seconds: float) -> None:
        self.sfreq = first.sfreq
        self.ch_names = first.ch_names
        self.start = self.stop = first.start
        self._keep = round(seconds * first.sfreq) + 2 * LOOK_AHEAD
        require_room(self._keep * len(first.ch_names), "Decimate the signal, or keep fewer channels.")
        # The last column holds `missing`.
        self._rows = np.zeros((2 * self._keep, len(first.ch_names) + 1))

    def append(self, signal: Signal) -> None:
        if signal.start != self.stop:
            self.start = self.stop = signal.start
        held, count = self.stop - self.start, len(signal.data)
        if held + count > len(self._rows):
            kept = min(held, self._keep)
            rows = np.zeros((max(2 * self._keep, kept + count), self._rows.shape[1]))
            rows[:kept] = self._rows[held - kept : held]
            self._rows, self.start, held = rows, self.stop - kept, kept
        self._rows[held : held + count, :-1] = signal.data
        self._rows[held : held + count, -1] = signal.missing
        self.stop += count

    def covers(self, seconds: float) -> bool:
        return seconds * self.sfreq + LOOK_AHEAD < self.stop

    def at(self, seconds: np.ndarray) -> tuple[np.ndarray, float]:
        """Values shaped (channels, times) by cubic interpolation, and the share of them that is missing."""
        values, missing = self.samples(seconds)
        return values.T, float(missing.mean())

    def samples(self, seconds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Values shaped (times, channels), and the share that is missing at each time."""
        require_room(WORKING_COPIES * len(seconds) * self._rows.shape[1], "Shorten the window or lower the rate.")
        positions = seconds * self.sfreq - self.start
        last = max(self.stop - self.start - 1, 0)
        outside = (positions < -0.5) | (positions > last + 0.5)
        positions = positions.clip(0, last)
        below = np.floor(positions + ON_A_SAMPLE).astype(int)
        t = (positions - below)[:, None]
        values = b = self._rows[below]
        if t.max() > ON_A_SAMPLE:
            a, c, d = (self._rows[(below + step).clip(0, last)] for step in (-1, 1, 2))
            values = b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)))
        return values[:, :-1], np.where(outside, 1.0, b[:, -1])
