"""A threshold learnt at rest, and how it answers cued movements."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from brainloop.codes import Code, code_name
from brainloop.errors import BrainloopError
from brainloop.settings import BaseSettings, EventCode
from brainloop_processing.items import Control, Event, Score
from brainloop_processing.node import Learner, Node, State
from brainloop_processing.rhythms.units import unit_of

MIN_REST_VALUES = 30
FLAT_POWER = 1e-14
"""In µV²."""
INSTANT_SECONDS = 0.1
"""Many files give an instant the length of one sample."""
REMEMBERED_CONTROLS = 2000
"""For events that come after their EEG."""


class Spans:
    """Pairs the events that start and stop something. A start with a duration needs no stop."""

    def __init__(self, starts: list[int], stops: list[int]) -> None:
        self._starts, self._stops = starts, stops
        self.open: Event | None = None

    def closed_by(self, event: Event) -> Event | None:
        """The starting event with its duration, if this event completes one."""
        start = self.open
        if event.code in self._starts:
            self.open = None if event.duration > INSTANT_SECONDS else event
            return None if self.open else event
        if start and event.code in self._stops:
            self.open = None
            return replace(start, duration=event.onset - start.onset)
        if start and event.code == Code.REJECTION and event.ref and event.ref == start.ref:
            self.open = None
        return None


class RestThreshold(Learner):
    """Learns a power's mean and deviation at rest, then gives its excess over a threshold, in those deviations."""

    name = "rest-threshold"
    category = "Learning"

    class Settings(BaseSettings):
        deviations: float = Field(3.0, ge=-10, le=100)
        """How far the threshold lies beyond the resting mean."""
        direction: Literal["up", "down"] = "up"
        log: bool = False
        """Work on the power's logarithm."""
        crop: bool = True
        """Give 0 short of the threshold, not a negative value."""
        starts: list[EventCode] = Field([Code.BASELINE_START], min_length=1)
        stops: list[EventCode] = [Code.BASELINE_STOP]
        rest: tuple[float, float] | None = None
        """Seconds from the start of the EEG, where no events mark the rest."""
        settle: float = Field(1.3, ge=0, le=60)
        """Seconds into the rest before a value holds no EEG from before it."""

    def __init__(self, settings: Any) -> None:
        super().__init__(settings)
        self._resting: list[float] = []
        self._state: State = {}

    def reset(self) -> None:
        self._spans = Spans(self.settings.starts, self.settings.stops)
        self._rests: list[tuple[float, float]] = []
        self._seen: list[tuple[float, float]] = []

    @property
    def trained(self) -> bool:
        return bool(self._state)

    def on_controls(self, control: Control) -> Iterator[Control]:
        if not self.trained:
            self._seen.append((control.onset, control.value))
            return
        power = control.value / float(unit_of(math.sqrt(abs(control.value) / self._level))) ** 2
        beyond = (float(self._measured(power)) - self._mean) / self._deviation
        excess = (beyond if self.settings.direction == "up" else -beyond) - self.settings.deviations
        yield replace(control, value=max(excess, 0.0) if self.settings.crop else excess)

    def on_events(self, event: Event) -> None:
        if self.trained:
            return
        if rest := self._spans.closed_by(event):
            self._rests.append((rest.onset, rest.onset + rest.duration))
        elif event.code == Code.TRAIN:
            self._calibrate()

    def finish(self) -> tuple[()]:
        rests = [self.settings.rest] if self.settings.rest else self._rests
        settle = self.settings.settle
        self._resting += [value for at, value in self._seen if any(a + settle <= at <= b for a, b in rests)]
        self.reset()
        return ()

    def state(self) -> State:
        return self._state

    def restore(self, state: State) -> None:
        self._level, self._mean, self._deviation = (float(state[key]) for key in ("level", "mean", "deviation"))
        if min(self._level, self._deviation) <= 0:
            raise ValueError("the resting power is not positive")
        self._state = state

    def _measured(self, power: Any) -> np.ndarray:
        return np.log(np.maximum(power, 1e-100)) if self.settings.log else power

    def _calibrate(self) -> None:
        self.finish()
        if len(self._resting) < MIN_REST_VALUES:
            starts, stops = (
                " or ".join(map(code_name, codes)) for codes in (self.settings.starts, self.settings.stops)
            )
            raise BrainloopError(
                f"Training needs at least five seconds of EEG at rest, from the event {starts} to {stops}. "
                "Record a longer rest, or give its seconds, such as `--set rest=[0,60]`."
            )
        powers = np.array(self._resting)
        values = self._measured(powers)
        if np.median(powers) < FLAT_POWER or values.std() == 0:
            raise BrainloopError("The EEG at rest is flat. Check the electrodes and the amplifier.")
        self.restore({"level": np.array(np.median(powers)), "mean": values.mean(), "deviation": values.std()})
        self.fits += 1


class Movements(Node):
    """Scores each cued movement by the control signal's peak after it. Above 0, it was found."""

    name = "movements"
    category = "Decision"

    class Settings(BaseSettings):
        starts: list[EventCode] = Field([Code.FOOT], min_length=1)
        stops: list[EventCode] = [Code.END_OF_TRIAL]
        window: tuple[float, float] = (0.5, 3.0)
        """Seconds from the movement's end."""

        @model_validator(mode="after")
        def _is_a_span(self) -> Self:
            if not -30 <= self.window[0] <= self.window[1] - 0.1 <= 60:
                raise ValueError(f"window={list(self.window)} must span 0.1 s or more, from -30 to 60, the start first")
            return self

    def reset(self) -> None:
        self._spans = Spans(self.settings.starts, self.settings.stops)
        self._waiting: deque[Event] = deque()
        self._controls: deque[Control] = deque(maxlen=REMEMBERED_CONTROLS)
        self._cued = False

    def on_events(self, event: Event) -> Iterator[Score]:
        if self._spans.open and event.code in self.settings.starts:
            self._warn_unfinished(self._spans.open)
        if movement := self._spans.closed_by(event):
            self._waiting.append(movement)
            self._cued = True
            yield from self._release()

    def on_controls(self, control: Control) -> Iterator[Score]:
        self._controls.append(control)
        yield from self._release()

    def finish(self) -> Iterator[Score]:
        if not self._controls:
            return
        if self._spans.open:
            self._warn_unfinished(self._spans.open)
        elif not self._cued:
            self.warn(f"No movement is cued: there is no event {' or '.join(map(code_name, self.settings.starts))}.")
        while self._waiting:
            yield self._score(self._waiting.popleft())

    def span_of(self, movement: Event) -> tuple[float, float]:
        """When the answer to a movement is expected, in sample time."""
        end = movement.onset + movement.duration
        return end + self.settings.window[0], end + self.settings.window[1]

    def _release(self) -> Iterator[Score]:
        while self._waiting and self._controls and self._controls[-1].onset > self.span_of(self._waiting[0])[1]:
            yield self._score(self._waiting.popleft())

    def _score(self, movement: Event) -> Score:
        start, stop = self.span_of(movement)
        values = [control.value for control in self._controls if start <= control.onset <= stop]
        peak = max(values, default=0.0)
        return Score(movement, peak, movement.code if peak > 0 else Code.REST_START, missing=float(not values))

    def _warn_unfinished(self, movement: Event) -> None:
        self.warn(f"The movement at {movement.time:.3f} s has neither an end nor a duration, and is left out.")
