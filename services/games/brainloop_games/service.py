"""The games service: plays a run's game in a thread of its own."""

import threading
from contextlib import suppress
from typing import Any

from brainloop import plugins
from brainloop.client import Bus
from brainloop.codes import Code
from brainloop.config import Config
from brainloop.history import History
from brainloop.journal import Journal
from brainloop.messages import Outcome, Run
from brainloop.service import Service
from brainloop.settings import validate
from brainloop_games.game import Game, Plan
from brainloop_games.headless import HeadlessRenderer
from brainloop_games.resumable import ResumableStage
from brainloop_games.stage import Stage, Stopped


class Games(Service):
    name = "games"

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self._stopping = threading.Event()
        self._threads: list[threading.Thread] = []
        self._journal: Journal | None = None
        self._outcome: Outcome | None = None

    def start(self, run: Run) -> None:
        if run.game is None:
            return
        game = _game(run.game, run.game_settings, run.seed)
        self._stopping = threading.Event()
        self.publishers = [self.bus]
        renderer = HeadlessRenderer(self._connect()) if run.headless else None
        parts = self._connect(), run, self._stopping, renderer.id if renderer else None
        self._journal = None if run.virtual else Journal(self.config.state_file(self.name), run.id)
        stage = ResumableStage(*parts, self._journal) if self._journal else Stage(*parts)
        self._threads = [threading.Thread(target=self._play, args=(game, stage), daemon=True)]
        if renderer:
            self._threads.append(threading.Thread(target=renderer.serve, args=(self._stopping,), daemon=True))
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        self._stopping.set()
        while self._threads:
            # A game that waits on a dead service ends by itself once that request times out.
            self._threads.pop().join(timeout=2)

    def forget(self) -> None:
        if self._journal:
            self._journal.delete()

    def each_second(self) -> None:
        if self._outcome and self._outcome.run == self.run_id():
            self.bus.publish(self._outcome)  # Until the gateway, which may have been away, ends the run.

    def do_games(self) -> list[dict[str, Any]]:
        return [plugins.describe(game) | {"title": game.title} for game in plugins.discover("game", Game).values()]

    def do_plan(self, game: str, settings: dict[str, Any]) -> Plan:
        return _game(game, settings, 0).plan()

    def _connect(self) -> Bus:
        """Each thread needs a connection of its own."""
        bus = Bus(str(self.config.bus), name=self.name)
        bus.history = History()
        self.publishers.append(bus)
        return bus

    def _play(self, game: Game, stage: Stage) -> None:
        with stage.bus, self.reporting(fatal=True), suppress(Stopped):
            try:
                stage.tag(Code.EXPERIMENT_START)
                result = game.play(stage, stage.run.calibrate)
                stage.tag(Code.EXPERIMENT_STOP)
            except Exception:
                if self.run is not stage.run:
                    return  # Its run is over, and the next one must not take the blame.
                raise
            outcome = Outcome(run=stage.run.id, result=result | {"dropped_frames": stage.dropped_frames})
            stage.bus.publish(outcome)
            self._outcome = outcome


def _game(name: str, settings: dict[str, Any], seed: int) -> Game:
    kind = plugins.find("game", Game, name)
    return kind(validate(kind.Settings, settings, kind.name), seed)
