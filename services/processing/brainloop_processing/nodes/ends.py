"""Where data enters and leaves a graph."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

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

    def __init__(self, settings: Any) -> None:
        super().__init__(settings)
        self.ch_names: list[str] = settings.channels or []
        self.sfreq = 0.0

    def reset(self) -> None:
        self._picks: list[int] | None = None
        self._last = np.empty(0)
        self._next = 0

    def on_events(self, event: Event) -> Iterator[Event]:
        yield event

    def on_signal(self, signal: Signal) -> Iterator[Signal]:
        if self._picks is None:
            self.ch_names = self.ch_names or signal.ch_names
            self.sfreq = self.sfreq or signal.sfreq
            self._picks = channels.pick(self.ch_names, signal.ch_names)
            self._last = np.full(len(self._picks), np.nan)
            self._next = signal.start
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
                ch_names=self.ch_names,
                missing=bad.mean(axis=1),
                time=signal.time + (start - signal.start) * signal.period,
            )

    def _bridge(self, data: np.ndarray, bad: np.ndarray) -> np.ndarray:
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
