"""All that a game can do: show things, tag them, and wait for the decoder."""

import itertools
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from brainloop.client import Bus
from brainloop.codes import Code
from brainloop.errors import BrainloopError
from brainloop.messages import (
    Control,
    Cue,
    Decision,
    Display,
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
from brainloop_games.attendance import Attendance
from brainloop_games.clocks import STEP_SECONDS, RealClock, RecordingClock, VirtualClock

M = TypeVar("M", bound=Message)

REPORT_GRACE_SECONDS = 5.0
TRAINING_SECONDS = 300.0


class Stopped(Exception):
    """The run was stopped."""


class Interrupted(Exception):
    """A service was lost, and with it perhaps the message that the game waits for."""


@dataclass
class Stimulus:
    cue: Cue
    tags: list[Stim] = field(default_factory=list)
    """Sent when the cue really appears. A tag's own `time` is in seconds after that."""


@dataclass
class Showing:
    schedule: Schedule | None = None
    """None for one that was begun before a crash."""
    pending: dict[int, Stimulus] = field(default_factory=dict)
    deadline: float = 0.0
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
        self.recorded: list[tuple[float, int]] | None = None
        """The times and codes of the recording's events, when the game is played on one."""
        self.clock = RealClock(bus)
        if run.virtual:
            self.recorded = bus.request(run.sources[0].service, "markers")
            self.clock = (VirtualClock if self.recorded is None else RecordingClock)(bus, run)
        self._stopping = stopping
        self._attendance = Attendance(run, only_renderer)
        self._outages_at_begin = 0
        self._inbox: deque[Message] = deque(maxlen=10_000)
        self._ids = itertools.count(1)
        self._schedules = itertools.count(1)
        bus.subscribe("display", "onset", "shown", "hold", "heartbeat", "decision", "control", "trained")

    def now(self) -> float:
        return self.clock.now()

    def tag(self, code: int, **fields: Any) -> None:
        self._publish(Stim(code=code, **{"time": self.clock.now(), **fields}))

    def new_id(self) -> str:
        return f"{self.run.id}/{next(self._ids)}"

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
        self._outages_at_begin = self._outages()
        self._inbox = deque((old for old in self._inbox if not isinstance(old, Control)), self._inbox.maxlen)
        schedule = self._schedule(
            scene, seconds, renderer, cues=[replace(stimulus.cue, tagged=bool(stimulus.tags)) for stimulus in stimuli]
        )
        grace = math.inf if self.run.virtual and self.run.headless else REPORT_GRACE_SECONDS
        return Showing(schedule, dict(enumerate(stimuli)), time.monotonic() + seconds + grace)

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
        if showing.schedule is not None:
            self._publish(Update(schedule=showing.schedule.id, scene=changes))

    def wait_until_ready(self, scene: dict[str, Any]) -> Display:
        """Pause until nothing holds the game and a renderer is ready, and return that renderer."""
        while self._receive(0):
            pass
        announced, announced_at = None, 0.0
        while reason := self._pause_reason():
            if reason != announced or time.monotonic() > announced_at + 1:
                self._schedule(scene, 1.0, self._attendance.renderer, paused=reason)
                announced, announced_at = reason, time.monotonic()
            self._receive(0.1)
            if self._attendance.holds:
                self.clock.idle()  # Only fresh EEG can end an artefact's hold.
        assert self._attendance.display is not None
        return self._attendance.display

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
            if self._interrupted():
                raise Interrupted
            if self.clock.now() > deadline:
                return None
            self._receive(self.clock.idle())

    def train(self, scene: dict[str, Any]) -> None:
        """End the calibration, and wait for the decoder."""
        while True:
            self.wait_until_ready(scene)
            self.tag(Code.TRAIN)
            with suppress(Interrupted):
                if self.present(scene, 1.0, []):
                    if self.wait_for(Trained, lambda trained: trained.run == self.run.id, TRAINING_SECONDS):
                        return
                    raise BrainloopError("The scenario was not trained. Check that events reach its classifier.")

    def progress(self, text: str, done: int, total: int) -> None:
        self._publish(Progress(run=self.run.id, text=text, done=done, total=total))

    def _move_on(self, showing: Showing, step: float) -> None:
        schedule = showing.schedule
        if schedule is None:
            showing.complete = False
            return
        if showing.shown is not None:
            end = min(showing.shown.time, (schedule.start or 0) + schedule.duration + REPORT_GRACE_SECONDS)
            until = min(self.clock.now() + step, end)
            self.clock.shown_until(until)
            while self._receive(0):
                pass
            if until == end or not self.clock.virtual:
                showing.complete = showing.shown.complete and not showing.pending and not self._interrupted()
            return
        message = self._receive(0.1)
        if isinstance(message, Onset) and message.schedule == schedule.id and message.cue in showing.pending:
            for tag in showing.pending.pop(message.cue).tags:
                self.bus.publish(replace(tag, time=message.time + (tag.time or 0)))
        elif isinstance(message, Shown) and message.schedule == schedule.id:
            self.dropped_frames += message.dropped_frames
            showing.shown = message
        else:
            renderer_gone = self._attendance.renderer != schedule.renderer or time.monotonic() > showing.deadline
            if renderer_gone or self._interrupted() or self._pause_reason():
                showing.complete = False

    def _schedule(self, scene: dict[str, Any], seconds: float, renderer: str, **fields: Any) -> Schedule:
        schedule = Schedule(
            id=f"{self.bus.id}/{next(self._schedules)}",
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

    def _publish(self, message: Message) -> None:
        self.bus.publish(message)

    def _pause_reason(self) -> str | None:
        return self._attendance.pause_reason(self.ignored_holds)

    def _outages(self) -> int:
        return self._attendance.outages + self.bus.reconnections

    def _interrupted(self) -> bool:
        return self._outages() != self._outages_at_begin

    def _receive(self, timeout: float) -> Message | None:
        if self._stopping.is_set():
            raise Stopped
        message = self.bus.receive(timeout)
        self._attendance.hear(message)
        if isinstance(message, Decision | Control | Trained):
            self._inbox.append(message)
        return message
