"""Lets any game survive a crash.

A game depends only on its seed and on what the stage returns. So those returns are journalled, and a restarted game is
played again from its beginning, unseen and at once, until the journal runs out.
"""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

from brainloop import wire
from brainloop.client import Bus
from brainloop.codes import Code
from brainloop.errors import BrainloopError
from brainloop.journal import Journal
from brainloop.messages import Control, Display, Message, Run, Stim
from brainloop_games.clocks import STEP_SECONDS
from brainloop_games.stage import Interrupted, M, Showing, Stage, Stimulus


class ResumableStage(Stage):
    def __init__(
        self, bus: Bus, run: Run, stopping: threading.Event, only_renderer: str | None, journal: Journal
    ) -> None:
        super().__init__(bus, run, stopping, only_renderer)
        self._journal = journal
        past = (journal.read() or []) if run.resume is not None else []
        journal.restart(past)
        self._past = deque(past)
        self._inside = False
        if past:
            self.bus.publish(Stim(code=Code.REJECTION, time=bus.now()))
            self._outages_at_begin = -1  # Whatever the game was waiting for is lost.

    def now(self) -> float:
        return self._remember("now", super().now)

    def wait_until_ready(self, scene: dict[str, Any]) -> Display:
        return _message(self._remember("ready", lambda: _fields(Stage.wait_until_ready(self, scene))))

    def present(self, scene: dict[str, Any], seconds: float, stimuli: Sequence[Stimulus]) -> bool:
        return self._remember("present", lambda: Stage.present(self, scene, seconds, stimuli))

    def train(self, scene: dict[str, Any]) -> None:
        self._remember("train", lambda: Stage.train(self, scene))

    def begin(self, scene: dict[str, Any], seconds: float, stimuli: Sequence[Stimulus] = ()) -> Showing:
        begun: list[Showing] = []
        self._remember("begin", lambda: begun.append(Stage.begin(self, scene, seconds, stimuli)))
        return begun[0] if begun else Showing()

    def next_control(self, showing: Showing, step: float = STEP_SECONDS) -> Control | None:
        control, showing.complete = self._remember(
            "control", lambda: [_fields(Stage.next_control(self, showing, step)), showing.complete]
        )
        return _message(control)

    def wait_for(self, kind: type[M], matches: Callable[[M], bool], timeout: float) -> M | None:
        def wait() -> Any:
            try:
                return _fields(Stage.wait_for(self, kind, matches, timeout))
            except Interrupted:
                return "interrupted"

        if (fields := self._remember("wait", wait)) == "interrupted":
            raise Interrupted
        return _message(fields)

    def _publish(self, message: Message) -> None:
        if not self._past:
            super()._publish(message)

    def _remember(self, call: str, act: Callable[[], Any]) -> Any:
        if self._inside:  # The stage's methods call each other; only the game's own calls count.
            return act()
        if self._past:
            past_call, result = self._past.popleft()
            if past_call != call:
                raise BrainloopError("The game could not be resumed: it took another course. Start it again.")
            return result
        self._inside = True
        try:
            result = act()
        finally:
            self._inside = False
        self._journal.append([call, result])
        return result


def _fields(message: Message | None) -> dict[str, Any] | None:
    return None if message is None else wire.unpack(wire.pack({"type": message.type, **vars(message)}))


def _message(fields: dict[str, Any] | None) -> Any:
    return None if fields is None else wire.from_fields(fields)
