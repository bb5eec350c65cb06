"""Starts and finds runs, one at a time. The active one is kept on disk, so a restarted gateway returns to it."""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from brainloop.errors import BrainloopError
from brainloop.files import write_atomically
from brainloop.messages import Heartbeat, Message, Run, RunState, Stream
from brainloop_gateway.active_run import ActiveRun, RunStatus
from brainloop_gateway.errors import Conflict, NotFound
from brainloop_gateway.generic_model import crowd_run
from brainloop_gateway.planning import Planned, Planner, RunRequest
from brainloop_gateway.services import Services
from brainloop_gateway.store import Store

log = logging.getLogger(__name__)

RUNS_REMEMBERED = 100


class Runs:
    def __init__(self, services: Services, store: Store, publish: Callable[[Message], None], state_file: Path) -> None:
        self.planner = Planner(services, store)
        self.history: dict[str, RunStatus] = {}
        self.active: ActiveRun | None = None
        self._services = services
        self._store = store
        self._publish = publish
        self._state_file = state_file
        self._starting = threading.Lock()
        self._saving = threading.Lock()
        self._streams: dict[tuple[str, str], Stream] = {}
        self._left_behind: ActiveRun | None = None
        with suppress(OSError, BrainloopError, KeyError, ValueError, TypeError):
            self._left_behind = ActiveRun.from_bytes(state_file.read_bytes(), services, store, self._changed)

    def find(self, name: str) -> RunStatus:
        active = self.active
        status = (active.status if active else None) if name == "current" else self.history.get(name)
        if status is None:
            raise NotFound("No run is active." if name == "current" else f"There is no run {name!r:.80}.")
        return status

    def streams(self) -> list[Stream]:
        active = self.active
        return [stream for stream in self._streams.values() if active and stream.run == active.run.id]

    def start(self, request: RunRequest) -> RunStatus:
        with self._starting:
            if active := self.active:
                raise Conflict(f"The run {active.run.id} is active. Stop it first.")
            planned = self.planner.plan(request)
            run = planned.run
            self._left_behind = None
            if self._needs_generic_model(run):
                run.model = self._generic_model(planned)
            return self._launch(run, model_name=run.id).status

    def stop(self, name: str) -> RunStatus:
        status, active = self.find(name), self.active
        if active is None or active.run.id != status.id:
            return status
        active.end("stopped")
        active.over.wait()
        return active.status

    def hear(self, message: Message) -> None:
        """Called by the bus thread, which must never wait."""
        if isinstance(message, Heartbeat) and message.run and message.service != "gateway":
            self._hear_of_run(message)
        if active := self.active:
            if isinstance(message, Stream) and message.run == active.run.id:
                streams = {key: stream for key, stream in self._streams.items() if stream.run == message.run}
                self._streams = streams | {(message.run, message.stream): message}
            active.hear(message)

    def _hear_of_run(self, beat: Heartbeat) -> None:
        if self.active is not None and self.active.run.id == beat.run:
            return
        if self._left_behind and self._left_behind.run.id == beat.run:
            # Only while some service still has it: after a power cut, nobody is waiting in the cap.
            self.active, self._left_behind = self._left_behind, None
            self._remember(self.active.status)
        elif self.active is None:
            threading.Thread(target=self._dismiss, args=(beat,), daemon=True).start()

    def _dismiss(self, beat: Heartbeat) -> None:
        """A service that was out of reach when its run ended still holds it, and perhaps an amplifier."""
        if self._starting.acquire(blocking=False):
            try:
                with suppress(BrainloopError):
                    if self.active is None:
                        self._services.ask_instance(beat.service, "stop", timeout=5)
            finally:
                self._starting.release()

    def _needs_generic_model(self, run: Run) -> bool:
        """Also the moment for processing to refuse the scenario, before any amplifier is opened."""
        processing = next(name for name in run.services if name.startswith("processing"))
        needs = self._services.ask_instance(processing, "start", run=run)
        self._services.ask_instance(processing, "stop")
        return needs["needs_generic_model"]

    def _generic_model(self, planned: Planned) -> bytes:
        name, crowd = crowd_run(planned)
        if name not in self._store.models:
            active = self._launch(crowd, model_name=name)
            active.over.wait()
            self.history = {run: status for run, status in self.history.items() if run != crowd.id}
            if active.status.model is None:
                raise BrainloopError(active.status.error or "The run was stopped before it began.")
        return self._store.models.read(name)

    def _launch(self, run: Run, model_name: str) -> ActiveRun:
        active = self.active = ActiveRun(run, model_name, self._services, self._store, self._changed)
        try:
            active.launch()
        except Exception:
            active.over.wait()
            raise
        return active

    def _changed(self, active: ActiveRun) -> None:
        with self._saving:
            status = active.status
            try:
                if status.state == "running":
                    write_atomically(self._state_file, active.to_bytes())
                else:
                    self._state_file.unlink(missing_ok=True)
            except (BrainloopError, OSError) as error:
                log.warning("This run would not survive a restart of the gateway: %s", error)
            if status.state != "running" and self.active is active:
                self.active = None
            self._remember(status)
            self._publish(RunState(run=status.id, state=status.state, error=status.error))

    def _remember(self, status: RunStatus) -> None:
        self.history = dict(list((self.history | {status.id: status}).items())[-RUNS_REMEMBERED:])
