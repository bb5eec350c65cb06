"""Starts, watches and ends runs, one at a time."""

import hashlib
import json
import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from pydantic import BaseModel

from brainloop.errors import BrainloopError
from brainloop.messages import Message, Outcome, Problem, Progress, Run, RunState, Source, Stream, Trained
from brainloop_gateway.errors import Conflict, NotFound
from brainloop_gateway.planning import Planned, Planner, RunRequest
from brainloop_gateway.services import PIPELINE, Services
from brainloop_gateway.store import Store

log = logging.getLogger(__name__)

RUNS_REMEMBERED = 100
PROBLEMS_REMEMBERED = 50
State = Literal["running", "finished", "stopped", "failed"]


class RunProgress(BaseModel):
    text: str
    done: int
    total: int


class RunStatus(BaseModel):
    id: str
    state: State = "running"
    game: str | None
    subject: str | None
    seed: int
    progress: RunProgress | None = None
    result: dict[str, Any] | None = None
    model: str | None = None
    """The stored model that this run trained."""
    recording: str | None = None
    """Its path in the recordings folder."""
    error: str | None = None
    problems: list[str] = []


@dataclass
class _Active:
    run: Run
    status: RunStatus
    model_name: str
    instances: dict[str, str | None]
    ended_streams: set[str] = field(default_factory=set)
    ending: threading.Lock = field(default_factory=threading.Lock)
    started: threading.Event = field(default_factory=threading.Event)
    over: threading.Event = field(default_factory=threading.Event)


class Runs:
    def __init__(self, services: Services, store: Store, publish: Callable[[Message], None]) -> None:
        self.planner = Planner(services, store)
        self.history: dict[str, RunStatus] = {}
        self._services = services
        self._store = store
        self._publish = publish
        self._starting = threading.Lock()
        self._active: _Active | None = None

    def find(self, name: str) -> RunStatus:
        active = self._active
        status = (active.status if active else None) if name == "current" else self.history.get(name)
        if status is None:
            raise NotFound("No run is active." if name == "current" else f"There is no run {name!r:.80}.")
        return status

    def start(self, request: RunRequest) -> RunStatus:
        with self._starting:
            if active := self._active:
                raise Conflict(f"The run {active.run.id} is active. Stop it first.")
            planned = self.planner.plan(request)
            run = planned.run
            if self._prepare(run)["needs_generic_model"]:
                run.model = self._simulated_generic_model(planned)
            status = self._launch(run, model_name=run.id).status
            self.history = dict([*self.history.items(), (run.id, status)][-RUNS_REMEMBERED:])
            return status

    def stop(self, name: str) -> RunStatus:
        status, active = self.find(name), self._active
        if active and active.status is status:
            self._end(active, "stopped")
            active.over.wait()
        return status

    def hear(self, message: Message) -> None:
        """Called by the bus thread, which must never wait."""
        active = self._active
        if active is None or getattr(message, "run", None) != active.run.id:
            return
        status = active.status
        match message:
            case Progress():
                status.progress = RunProgress(text=message.text, done=message.done, total=message.total)
            case Trained():
                self._store.models.write(active.model_name, message.model)
                status.model = active.model_name
            case Outcome():
                status.result = message.result
                self._end(active, "finished")
            case Problem(fatal=True):
                self._end(active, "failed", message.text)
            case Problem() if message.text not in status.problems:
                status.problems = [*status.problems, message.text][-PROBLEMS_REMEMBERED:]
            case Stream(ended=True) if active.run.game is None:
                active.ended_streams.add(message.stream)
                if len(active.ended_streams) == len(active.run.sources):
                    self._end(active, "finished")

    def check_services(self) -> None:
        if active := self._active:
            for name, instance in active.instances.items():
                if self._services.instance(name) != instance:
                    self._end(active, "failed", f"The {name} service was lost during the run. Start the run again.")

    def _prepare(self, run: Run) -> dict[str, bool]:
        """Ask processing whether it takes the scenario, and what it lacks."""
        needs = self._services.ask("processing", "start", run=run)
        self._services.ask("processing", "stop")
        return needs

    def _launch(self, run: Run, model_name: str) -> _Active:
        status = RunStatus(id=run.id, game=run.game, subject=run.subject, seed=run.seed)
        instances = {name: self._services.instance(name) for name in PIPELINE}
        active = self._active = _Active(run, status, model_name, instances)
        try:
            for name in PIPELINE:
                answer = self._services.ask(name, "start", timeout=120, run=run) or {}
                run.calibrate = answer.get("calibrate", run.calibrate)
                status.recording = answer.get("recording", status.recording)
            self._publish(RunState(run=run.id, state="running"))
        except Exception as error:
            self._end(active, "failed", str(error))
            active.started.set()
            active.over.wait()
            raise
        active.started.set()
        return active

    def _end(self, active: _Active, state: State, error: str | None = None) -> None:
        if active.ending.acquire(blocking=False):  # The first cause is the one that counts.
            threading.Thread(target=self._wind_down, args=(active, state, error), daemon=True).start()

    def _wind_down(self, active: _Active, state: State, error: str | None) -> None:
        active.started.wait()
        commands = [(name, "stop") for name in reversed(PIPELINE)]
        if state == "finished" and active.run.game is None:
            commands = [
                *((name, "ping") for name in active.run.followers),
                ("processing", "finish"),
                *commands,
            ]
        # The gateway's own answer proves that it has handled all that the others sent while stopping.
        for name, command in [*commands, ("gateway", "ping")]:
            try:
                self._services.ask(name, command, timeout=30 if state == "finished" else 5)
            except BrainloopError as failure:
                log.warning("While ending run %s: %s", active.run.id, failure)
        self._active = None
        active.status.error, active.status.state = error, state
        self._publish(RunState(run=active.run.id, state=state, error=error))
        active.over.set()

    def _simulated_generic_model(self, planned: Planned) -> bytes:
        """Calibrate once on a crowd of simulated strangers, so that the demo can be adaptive."""
        run = planned.run
        if planned.calibration_only is None or any(source.driver != "simulator" for source in run.sources):
            raise BrainloopError(
                "Adaptive mode starts from a generic model. "
                "Make one with `brainloop train` over several people's recordings, and name it as the model."
            )
        settings = {key: value for key, value in run.scenario_settings.items() if key != "mode"}
        sources = [
            Source(stream=source.stream, driver="simulator", settings=montage | {"strangers": True})
            for source in run.sources
            for montage in [{key: value for key, value in source.settings.items() if key == "channels"}]
        ]
        recipe = json.dumps([run.scenario, settings, [source.settings for source in sources]], sort_keys=True)
        name = f"simulated-generic-{hashlib.sha256(recipe.encode()).hexdigest()[:8]}"
        if name not in self._store.models:
            crowd = replace(
                run,
                id=f"{run.id}-generic",
                seed=1,
                subject=None,
                virtual=True,
                headless=True,
                record=False,
                sources=sources,
                scenario_settings=settings,
                game_settings=run.game_settings | planned.calibration_only,
            )
            active = self._launch(crowd, model_name=name)
            active.over.wait()
            if active.status.model is None:
                raise BrainloopError(active.status.error or "The run was stopped before it began.")
        return self._store.models.read(name)
