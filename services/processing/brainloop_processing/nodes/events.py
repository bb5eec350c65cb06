"""Makes and picks events."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from brainloop.codes import Code
from brainloop.settings import BaseSettings, EventCode
from brainloop_processing.items import MAX_MISSING, Control, Event, Features, Signal
from brainloop_processing.limits import Number
from brainloop_processing.node import Node

MAX_CODES = 256
MAX_SEQUENCE = 100_000

Bounded = Annotated[EventCode, Field(ge=0, lt=2**63)]
Codes = Annotated[list[Bounded], Field(max_length=MAX_CODES)]


class EventFilter(Node):
    """Lets some events through, and can give them other codes."""

    name = "event-filter"
    category = "Events"
    many = ("events",)

    class Settings(BaseSettings):
        keep: Codes | None = None
        """By default, all. Keep Train if a learner follows."""
        drop: Codes = []
        """Stopped, even if they are in `keep`."""
        rename: list[tuple[Bounded, Bounded]] = Field([], max_length=MAX_CODES)
        """Pairs of an old and a new code, for the events that get through."""

    def on_events(self, event: Event) -> Iterator[Event]:
        if (self.settings.keep is None or event.code in self.settings.keep) and event.code not in self.settings.drop:
            yield replace(event, code=dict(self.settings.rename).get(event.code, event.code))


class Step(BaseSettings):
    events: Codes = Field(min_length=1)
    """One of these is given. Each comes equally often, in shuffled order."""
    seconds: float = Field(1.0, ge=0.05, le=3600)
    """Until the next step."""
    jitter: float = Field(default=0.0, ge=0, le=3600)
    """Up to so many seconds more, at random."""


class Sequence(Node):
    """Gives events on a timetable, by the clock of a signal. The default is the Graz protocol."""

    name = "sequence"
    category = "Events"

    class Settings(BaseSettings):
        steps: list[Step] = Field(
            [
                Step(events=[Code.CROSS_ON_SCREEN], seconds=2),
                Step(events=[Code.LEFT, Code.RIGHT], seconds=4),
                Step(events=[Code.END_OF_TRIAL], seconds=1.5, jitter=1),
            ],
            min_length=1,
            max_length=100,
        )
        """One repetition."""
        repetitions: int = Field(20, ge=1, le=MAX_SEQUENCE)
        """How often to go through the steps."""
        start: float = Field(2.0, ge=0, le=86_400)
        """Seconds from the start of the signal to the first step."""
        last: Bounded | None = Code.TRAIN
        """Given once, after the last repetition."""
        seed: int = Field(0, ge=0, lt=2**32)
        """Each gives another order."""

        @model_validator(mode="after")
        def _is_bounded(self) -> Self:
            if len(self.steps) * self.repetitions > MAX_SEQUENCE:
                raise ValueError(f"a sequence holds {MAX_SEQUENCE} events at most; lower repetitions")
            return self

    def reset(self) -> None:
        self._timetable: tuple[np.ndarray, list[int]] | None = None
        self._next = 0

    def on_signal(self, signal: Signal) -> Iterator[Event]:
        if self._timetable is None:
            self._timetable = self._plan()
            # A service that comes back in mid-run goes on from where the signal is.
            self._next = int(np.searchsorted(self._timetable[0], signal.start / signal.sfreq))
        onsets, codes = self._timetable
        while self._next < len(codes) and (onset := float(onsets[self._next])) * signal.sfreq < signal.stop:
            self._next += 1
            time = signal.time + (onset * signal.sfreq - signal.start) * signal.period
            yield Event(codes[self._next - 1], onset, time, stream=signal.stream)

    def _plan(self) -> tuple[np.ndarray, list[int]]:
        settings, count = self.settings, self.settings.repetitions
        rng = np.random.default_rng(settings.seed)
        codes = np.column_stack([rng.permutation(np.resize(step.events, count)) for step in settings.steps])
        waits = np.column_stack([step.seconds + step.jitter * rng.random(count) for step in settings.steps])
        last = [] if settings.last is None else [int(settings.last)]
        return np.cumsum([settings.start, *waits.ravel()]), [*codes.ravel().tolist(), *last]


class Threshold(Node):
    """Gives an event when the highest value rises above a level, and another when it falls back. For features and
    commands it also gives a command: 1 above, 0 below. Signals are in volts."""

    name = "threshold"
    category = "Decision"
    optional = ("signal", "features", "controls")

    class Settings(BaseSettings):
        level: Number = 0.0
        """In the unit of the input."""
        hysteresis: Number = Field(0.0, ge=0)
        """How far below the level a value must fall to count as back."""
        above: Bounded | None = Code.LABEL_00 + 1
        """The event for rising."""
        below: Bounded | None = Code.LABEL_00
        """The event for falling back."""
        hold: float = Field(0.1, ge=0.01, le=3600)
        """The least seconds from one crossing to the next."""

    def reset(self) -> None:
        self._is_above = False
        self._free_at = -np.inf

    def on_signal(self, signal: Signal) -> Iterator[Event]:
        onsets = np.arange(signal.start, signal.stop) / signal.sfreq
        for at, code in self._crossings(signal.data.max(axis=1), onsets):
            yield Event(code, float(onsets[at]), signal.time + at * signal.period, stream=signal.stream)

    def on_features(self, features: Features) -> Iterator[Event | Control]:
        # NaN crosses nothing, so that the state holds while EEG is missing.
        return self._judge(features.values.max() if features.missing <= MAX_MISSING else np.nan, features)

    def on_controls(self, control: Control) -> Iterator[Event | Control]:
        return self._judge(control.value, control)

    def _judge(self, value: float, item: Features | Control) -> Iterator[Event | Control]:
        for _, code in self._crossings(np.array([value]), np.array([item.onset])):
            yield Event(code, item.onset, item.time)
        yield Control(item.onset, item.time, float(self._is_above))

    def _crossings(self, values: np.ndarray, onsets: np.ndarray) -> Iterator[tuple[int, int]]:
        """The position and the code of each."""
        settings = self.settings
        while True:
            beyond = values <= settings.level - settings.hysteresis if self._is_above else values > settings.level
            if not len(found := np.flatnonzero(beyond & (onsets >= self._free_at))):
                return
            self._is_above, self._free_at = not self._is_above, onsets[found[0]] + settings.hold - 1e-9
            if (code := settings.above if self._is_above else settings.below) is not None:
                yield int(found[0]), int(code)
