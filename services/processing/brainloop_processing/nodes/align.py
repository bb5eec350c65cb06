"""Joins amplifiers that each have their own clock."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from pydantic import Field, field_validator

from brainloop.errors import BrainloopError
from brainloop.settings import BaseSettings
from brainloop_processing.items import Signal
from brainloop_processing.node import Node

MARGIN = 2
"""Samples on each side that a cubic needs."""
KEPT_SECONDS = 120.0


class Track:
    """The samples of one stream that are still needed."""

    def __init__(self, signal: Signal) -> None:
        self.signal = signal
        self.times = np.empty(0)
        self.rows = np.empty((0, len(signal.ch_names) + 1))
        """The channels, and last the share that is missing."""

    def add(self, signal: Signal) -> None:
        self.signal = signal
        times = signal.time + np.arange(len(signal.data)) * signal.period
        self.times = np.r_[self.times, times]
        self.rows = np.vstack([self.rows, np.column_stack([signal.data, signal.missing])])

    def drop(self, count: int) -> None:
        self.times, self.rows = self.times[max(count, 0) :], self.rows[max(count, 0) :]

    def at(self, times: np.ndarray) -> np.ndarray:
        """By a Catmull-Rom cubic. Times outside the track count as missing."""
        own = np.maximum.accumulate(self.times)
        positions = np.interp(times, own, np.arange(len(own)))
        left = np.floor(positions).astype(int)
        t = (positions - left)[:, None]
        a, b, c, d = (self.rows[(left + step).clip(0, len(own) - 1)] for step in (-1, 0, 1, 2))
        rows = b + t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a))) / 2
        rows[:, -1] = np.where((times < own[0]) | (times > own[-1]), 1.0, np.maximum(b[:, -1], c[:, -1]))
        self.drop(int(left[-1]) - MARGIN)
        return rows


class Align(Node):
    """Interpolates several streams onto the first one's samples. The others' channels are named like `p2:Cz`."""

    name = "align"
    category = "Input"
    many = ("signal",)

    class Settings(BaseSettings):
        streams: list[str] = Field(["p1", "p2"], min_length=2, max_length=16)
        """The first gives the clock and the rate, and its events fit the result."""
        patience: float = Field(2.0, gt=0, le=60)
        """Seconds to wait for a stream that lags, before its channels count as missing."""

        @field_validator("streams")
        @classmethod
        def _different(cls, streams: list[str]) -> list[str]:
            if len(set(streams)) < len(streams):
                raise ValueError("each stream may be named once")
            return streams

    def reset(self) -> None:
        self._tracks: dict[str, Track] = {}
        self._next = 0

    def on_signal(self, signal: Signal) -> Iterator[Signal]:
        if not len(signal.data):
            return
        streams = self.settings.streams
        if signal.stream not in streams:
            raise BrainloopError(f"The node align gets the stream {signal.stream}. Add it to the setting streams.")
        if signal.stream not in self._tracks:
            self._tracks[signal.stream] = Track(signal)
        track = self._tracks[signal.stream]
        track.add(signal)
        if signal.stream == streams[0]:
            self._next = signal.stop
        if len(self._tracks) == len(streams):
            others = [self._tracks[name].times for name in streams[1:]]
            covered = min(times[-1 - MARGIN] if len(times) > MARGIN else -np.inf for times in others)
            newest = self._tracks[streams[0]].times.max(initial=-np.inf)
            yield from self._join(max(covered, newest - self.settings.patience))
        elif track.times[-1] - track.times[0] > KEPT_SECONDS / 2:
            absent = next(name for name in streams if name not in self._tracks)
            raise BrainloopError(f"The node align gets nothing from {absent}. Link a source of that stream to it.")
        track.drop(len(track.times) - round(KEPT_SECONDS * signal.sfreq))

    def finish(self) -> Iterator[Signal]:
        if len(self._tracks) == len(self.settings.streams):
            yield from self._join(np.inf)

    def _join(self, until: float) -> Iterator[Signal]:
        first, *others = (self._tracks[name] for name in self.settings.streams)
        count = int(np.searchsorted(np.maximum.accumulate(first.times), until, side="right"))
        if not count:
            return
        times, start = first.times[:count], self._next - len(first.times)
        parts = [first.rows[:count], *(other.at(times) for other in others)]
        names = [f"{other.signal.stream}:{name}" for other in others for name in other.signal.ch_names]
        first.drop(count)
        yield replace(
            first.signal,
            data=np.hstack([part[:, :-1] for part in parts]),
            start=start,
            ch_names=[*first.signal.ch_names, *names],
            missing=np.average([part[:, -1] for part in parts], axis=0, weights=[part.shape[1] - 1 for part in parts]),
            time=float(times[0]),
        )
