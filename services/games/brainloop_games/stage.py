"""All that a game can do: show things, tag them, and wait for the decoder."""

import itertools
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from brainloop.client import Bus
from brainloop.codes import Code
from brainloop.errors import BrainloopError
from brainloop.messages import (
    Control,
    Cue,
    Display,
    Hold,
    Message,
    Onset,
    Progress,
    Run,
    Schedule,
    Shown,
    Stim,
    Trained,
    Update,
)
from brainloop_games.clocks import STEP_SECONDS, RealClock, RecordingClock, VirtualClock

M = TypeVar("M", bound=Message)

RENDERER_SILENCE_SECONDS = 3.0
REPORT_GRACE_SECONDS = 5.0
NO_RENDERER = "Waiting for the game's page: open it, accept the warning and keep it in view."


class Stopped(Exception):
    """The run was stopped."""


class Interrupted(Exception):
    """A service was lost, and with it perhaps the message that the game waits for."""


@dataclass
class Stimulus:
    cue: Cue
    tags: list[Stim] = field(default_factory=list)
    """Sent with the time at which the cue really appears."""


@dataclass
class Showing:
    schedule: Schedule
    pending: dict[int, Stimulus]
    deadline: float
    shown: Shown | None = None
    complete: bool | None = None
    """None while it runs."""


class Stage:
    """A game must depend on nothing but its seed and what these methods return."""

    def __init__(self, bus: Bus, run: Run, stopping: threading.Event, only_renderer: str | None) -> None:
        self.bus = bus
        self.run = run
        self.dropped_frames = 0
        self.ignored_holds: set[str] = set()
        """Keys of holds that the game plays on through, unless all of them are in force."""
        self.recorded: list[tuple[float, int]] | None = bus.request("acquisition", "markers")
        """The times and codes of the recording's events, when the game is played on one."""
        self.clock = RealClock(bus)
        if run.virtual:
            self.clock = (VirtualClock if self.recorded is None else RecordingClock)(bus, run.followers)
        self._stopping = stopping
        self._only_renderer = only_renderer
        self._display: Display | None = None
        self._display_heard = 0.0
        self._holds: dict[str, str] = {}
        self._inbox: deque[Message] = deque(maxlen=10_000)
        self._numbers = itertools.count(1)
        bus.subscribe("display", "onset", "shown", "hold", "decision", "control", "trained")

    def now(self) -> float:
        return self.clock.now()

    def tag(self, code: int, **fields: Any) -> None:
        self.bus.publish(Stim(code=code, **{"time": self.clock.now(), **fields}))

    def new_id(self) -> str:
        return f"{self.run.id}/{next(self._numbers)}"

    def show(self, scene: dict[str, Any], seconds: float) -> None:
        """Show a scene, from its start again if the game is paused meanwhile."""
        while not self.present(scene, seconds, []):
            pass

    def present(self, scene: dict[str, Any], seconds: float, stimuli: Sequence[Stimulus]) -> bool:
        """Show stimuli, locked to frames. False if they were cut short."""
        showing = self.begin(scene, seconds, stimuli)
        while showing.complete is None:
            self._move_on(showing, math.inf)
        return showing.complete

    def begin(self, scene: dict[str, Any], seconds: float, stimuli: Sequence[Stimulus] = ()) -> Showing:
        """Start showing a scene that the player steers. Go on with `next_control`."""
        renderer = self.wait_until_ready(scene).renderer
        self._inbox = deque((old for old in self._inbox if not isinstance(old, Control)), self._inbox.maxlen)
        schedule = self._schedule(
            scene, seconds, renderer, cues=[replace(stimulus.cue, tagged=bool(stimulus.tags)) for stimulus in stimuli]
        )
        return Showing(schedule, dict(enumerate(stimuli)), time.monotonic() + seconds + REPORT_GRACE_SECONDS)

    def next_control(self, showing: Showing, step: float = STEP_SECONDS) -> Control | None:
        """None once the showing is over; `showing.complete` then says whether it ran to its end.

        Virtual time moves `step` seconds at once: keep it short only where the player reacts to the game.
        """
        while True:
            while self._inbox:
                if isinstance(message := self._inbox.popleft(), Control) and message.run == self.run.id:
                    return message
            if showing.complete is not None:
                return None
            self._move_on(showing, step)

    def update(self, showing: Showing, **changes: Any) -> None:
        self.bus.publish(Update(schedule=showing.schedule.id, scene=changes))

    def _move_on(self, showing: Showing, step: float) -> None:
        schedule = showing.schedule
        if showing.shown is not None:
            end = min(showing.shown.time, (schedule.start or 0) + schedule.duration + REPORT_GRACE_SECONDS)
            until = min(self.clock.now() + step, end)
            self.clock.shown_until(until)
            while self._receive(0):
                pass
            if until == end or not self.clock.virtual:
                showing.complete = showing.shown.complete and not showing.pending
            return
        message = self._receive(0.1)
        if isinstance(message, Onset) and message.schedule == schedule.id and message.cue in showing.pending:
            for tag in showing.pending.pop(message.cue).tags:
                self.bus.publish(replace(tag, time=message.time))
        elif isinstance(message, Shown) and message.schedule == schedule.id:
            self.dropped_frames += message.dropped_frames
            showing.shown = message
        elif time.monotonic() > showing.deadline or self._pause_reason() or self._renderer() != schedule.renderer:
            showing.complete = False

    def _renderer(self) -> str:
        return self._display.renderer if self._display else ""

    def wait_until_ready(self, scene: dict[str, Any]) -> Display:
        """Pause until nothing holds the game and a renderer is ready, and return that renderer."""
        while self._receive(0):
            pass
        announced, announced_at = None, 0.0
        while reason := self._pause_reason():
            if reason != announced or time.monotonic() > announced_at + 1:
                self._schedule(scene, 1.0, self._renderer(), paused=reason)
                announced, announced_at = reason, time.monotonic()
            self._receive(0.1)
            if self._holds:
                self.clock.idle()  # Only fresh EEG can end an artefact's hold.
        assert self._display is not None
        return self._display

    def wait_for(self, kind: type[M], matches: Callable[[M], bool], timeout: float) -> M | None:
        """The first such message within `timeout` seconds of the game's time. Earlier ones are discarded."""
        deadline = self.clock.now() + timeout
        while True:
            while self._receive(0):
                pass
            while self._inbox:
                message = self._inbox.popleft()
                if isinstance(message, kind) and matches(message):
                    return message
            if self.clock.now() > deadline:
                return None
            self._receive(self.clock.idle())

    def train(self, scene: dict[str, Any]) -> None:
        """End the calibration, and wait for the decoder."""
        self.tag(Code.TRAIN)
        self.show(scene, 1.0)
        if not self.wait_for(Trained, lambda trained: trained.run == self.run.id, timeout=300):
            raise BrainloopError("The scenario was not trained. Check that events reach its classifier.")

    def progress(self, text: str, done: int, total: int) -> None:
        self.bus.publish(Progress(run=self.run.id, text=text, done=done, total=total))

    def _schedule(self, scene: dict[str, Any], seconds: float, renderer: str, **fields: Any) -> Schedule:
        schedule = Schedule(
            id=self.new_id(),
            run=self.run.id,
            game=self.run.game or "",
            renderer=renderer,
            scene=scene,
            duration=seconds,
            start=self.clock.now() if self.clock.virtual else None,
            **fields,
        )
        self.bus.publish(schedule)
        return schedule

    def _pause_reason(self) -> str | None:
        ignored = set() if self.ignored_holds <= self._holds.keys() else self.ignored_holds
        reasons = (reason for key, reason in self._holds.items() if key not in ignored)
        return next(reasons, None if self._has_renderer() else NO_RENDERER)

    def _has_renderer(self) -> bool:
        silent = time.monotonic() - self._display_heard > RENDERER_SILENCE_SECONDS
        return self._display is not None and self._display.ready and not silent

    def _receive(self, timeout: float) -> Message | None:
        if self._stopping.is_set():
            raise Stopped
        message = self.bus.receive(timeout)
        if isinstance(message, Display):
            is_current = self._display is not None and self._display.renderer == message.renderer
            if self._only_renderer in (None, message.renderer) and (is_current or not self._has_renderer()):
                self._display, self._display_heard = message, time.monotonic()
        elif isinstance(message, Hold):
            if message.reason is None:
                self._holds.pop(message.key, None)
            else:
                self._holds[message.key] = message.reason
        elif message is not None and not isinstance(message, Onset | Shown):
            self._inbox.append(message)
        return message
