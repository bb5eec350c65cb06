"""Where data enters and leaves a graph."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from brainloop.errors import BrainloopError
from brainloop.settings import BaseSettings
from brainloop_processing import channels
from brainloop_processing.items import Control, Decision, Event, Notice, Score, Signal
from brainloop_processing.node import Node, State, Stateful

MAX_FILL_SECONDS = 60


class Source(Stateful):
    """A stream's EEG and events. Picks channels by name, and bridges lost or NaN samples with the last good one."""

    name = "source"
    category = "Input"

    class Settings(BaseSettings):
        stream: str = "p1"
        channels: list[str] | None = None
        """By default, all that the training EEG has."""
        share: tuple[int, int] | None = None
        """`[k, n]` takes the kth of n equal blocks of the channels, where n people share one amplifier."""
        rename: str | None = None
        """What the nodes downstream call this stream."""

        @model_validator(mode="after")
        def _is_a_share(self) -> Self:
            if self.share and not 1 <= self.share[0] <= self.share[1]:
                raise ValueError(f"share={list(self.share)} must be [k, n] with k from 1 to n")
            return self

    def __init__(self, settings: Any) -> None:
        super().__init__(settings)
        self.ch_names: list[str] = settings.channels or []
        self.sfreq = 0.0

    def reset(self) -> None:
        self._picks: list[int] | None = None
        self._last = np.empty(0)
        self._started: np.ndarray | None = None
        self._next = 0
        self._is_steady = False

    def on_events(self, event: Event) -> Iterator[Event]:
        yield replace(event, stream=self.settings.rename) if self.settings.rename else event

    def on_signal(self, signal: Signal) -> Iterator[Signal]:
        if self._picks is None:
            self.ch_names = self.ch_names or self._share_of(signal.ch_names)
            self.sfreq = self.sfreq or signal.sfreq
            self._picks = channels.pick(self.ch_names, signal.ch_names)
            self._last = np.full(len(self._picks), np.nan)
            self._level = np.zeros(len(self._picks))
            self._next = signal.start
        if self._is_plain(signal):
            self._next, self._last = signal.stop, signal.data[-1]
            yield signal
            return
        # Rows before `_next` were already seen. After a very long gap, only its end is filled in.
        start = max(self._next, signal.start - round(MAX_FILL_SECONDS * signal.sfreq))
        data = signal.data[max(start - signal.start, 0) :, self._picks].astype(float, order="C")
        if start < signal.start:
            data = np.vstack([np.full((signal.start - start, data.shape[1]), np.nan), data])
        if len(data):
            self._next = signal.stop
            bad = ~np.isfinite(data)
            yield replace(
                signal,
                data=self._bridge(data, bad),
                start=start,
                stream=self.settings.rename or signal.stream,
                ch_names=self.ch_names,
                missing=bad.mean(axis=1),
                time=signal.time + (start - signal.start) * signal.period,
            )

    def _is_plain(self, signal: Signal) -> bool:
        """Nearly every live block needs nothing done to it."""
        data = signal.data
        return (
            self._is_steady
            and signal.start == self._next
            and signal.ch_names == self.ch_names
            and data.dtype == float
            and len(data) > 0
            and math.isfinite(np.vdot(data, data))
            and not np.count_nonzero(signal.missing)
        )

    def _share_of(self, ch_names: list[str]) -> list[str]:
        number, people = self.settings.share or (1, 1)
        size, spare = divmod(len(ch_names), people)
        if spare:
            raise BrainloopError(
                f"{len(ch_names)} channels cannot be split equally among {people} people. List each one's channels."
            )
        return ch_names[(number - 1) * size : number * size]

    def _bridge(self, data: np.ndarray, bad: np.ndarray) -> np.ndarray:
        # A channel that opens with NaN is held at 0, so it goes on from 0: a step to its offset would ring for long.
        if self._started is None:
            self._started = ~bad[0]
        for channel in np.flatnonzero(~self._started & ~bad.all(axis=0)):
            self._level[channel] = data[bad[:, channel].argmin(), channel]
            self._started[channel] = True
        data -= self._level
        self._is_steady = bool(self._started.all() and not self._level.any()) and not self.settings.rename
        if bad.any():
            last_good = np.maximum.accumulate(np.where(bad, 0, np.arange(1, len(data) + 1)[:, None]), axis=0)
            data = np.take_along_axis(np.vstack([self._last, data]), last_good, axis=0)
        self._last = data[-1]
        return np.nan_to_num(data) if bad.any() else data

    @property
    def trained(self) -> bool:
        return True

    def state(self) -> State:
        return {"ch_names": np.array(self.ch_names, dtype=str), "sfreq": np.array(self.sfreq)}

    def restore(self, state: State) -> None:
        self.ch_names = [str(name) for name in state["ch_names"]]
        self.sfreq = float(state["sfreq"])


class Output(Node):
    """Sends results out: to the bus when live, and to the CSV file in `predict`."""

    name = "output"
    category = "Output"
    optional = many = ("scores", "decisions", "controls", "notices")

    def on_scores(self, score: Score) -> None:
        pass

    def on_decisions(self, decision: Decision) -> None:
        pass

    def on_controls(self, control: Control) -> None:
        pass

    def on_notices(self, notice: Notice) -> None:
        pass
