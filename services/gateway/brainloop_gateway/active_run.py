"""One run, from starting its services to stopping them."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal

from pydantic import BaseModel

from brainloop import typed, wire
from brainloop.errors import BrainloopError, NoAnswer
from brainloop.messages import Heartbeat, Message, Outcome, Problem, Progress, Run, Stream, Trained
from brainloop_gateway.services import Services
from brainloop_gateway.store import Store

log = logging.getLogger(__name__)

FORMAT = 1
PROBLEMS_REMEMBERED = 50
RECORDER_RETURN_SECONDS = 15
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


class ActiveRun:
    def __init__(
        self, run: Run, model_name: str, services: Services, store: Store, on_change: Callable[["ActiveRun"], None]
    ) -> None:
        self.run = run
        self.status = RunStatus(id=run.id, game=run.game, subject=run.subject, seed=run.seed)
        self.started = threading.Event()
        self.over = threading.Event()
        self._model_name = model_name
        self._services = services
        self._store = store
        self._on_change = on_change
        self._senders: dict[str, str] = {}
        """The process of each service that has been given the run."""
        self._positions: dict[str, list[float]] = {}
        self._rejoining: set[str] = set()
        self._ended_streams: set[str] = set()
        self._ending = threading.Lock()

    def to_bytes(self) -> bytes:
        fields = {"run": self.run, "model_name": self._model_name, "senders": self._senders}
        return wire.pack({"format": FORMAT, "status": self.status.model_dump(), **fields})

    @classmethod
    def from_bytes(cls, content: bytes, *parts: Any) -> "ActiveRun":
        fields = wire.unpack(content)
        active = cls(typed.build(Run, fields["run"], "run"), fields["model_name"], *parts)
        active.status, active._senders = RunStatus(**fields["status"]), fields["senders"]
        active.started.set()
        return active

    def launch(self) -> None:
        try:
            for name in self.run.services:
                answer = self._start(name, self.run)
                self.run.calibrate = answer.get("calibrate", self.run.calibrate)
                self.status.recording = answer.get("recording", self.status.recording)
            self._on_change(self)
        except Exception as error:
            self.end("failed", str(error))
            raise
        finally:
            self.started.set()

    def hear(self, message: Message) -> None:
        """Called by the bus thread, which must never wait."""
        status = self.status
        if isinstance(message, Heartbeat):
            return self._hear_heartbeat(message)
        if getattr(message, "run", None) != self.run.id:
            return
        match message:
            case Progress():
                status.progress = RunProgress(text=message.text, done=message.done, total=message.total)
            case Trained():
                self._store.models.write(self._model_name, message.model)
                status.model = self._model_name
            case Outcome():
                status.result = message.result
                self.end("finished")
            case Problem(fatal=True):
                self.end("failed", message.text)
            case Problem():
                self._note(message.text)
            case Stream(ended=True) if self.run.game is None and self._can_end(message.stream):
                self._ended_streams.add(message.stream)
                if len(self._ended_streams) == len(self.run.sources):
                    self.end("finished")

    def check_services(self) -> None:
        """A run in real time waits for a lost service. Virtual time cannot be taken up again."""
        for name, sender in list(self._senders.items()) if self.run.virtual else ():
            beat = self._services.beat(name)
            if beat is None or beat.sender != sender:
                self.end("failed", f"The {name} service was lost during the run. Start the run again.")

    def end(self, state: State, error: str | None = None) -> None:
        if self._ending.acquire(blocking=False):  # The first cause is the one that counts.
            threading.Thread(target=self._wind_down, args=(state, error), daemon=True).start()

    def _can_end(self, stream: str) -> bool:
        """An amplifier's stream ends only because its service is shutting down, and that may come back."""
        return any(source.stream == stream and source.driver == "replay" for source in self.run.sources)

    def _note(self, text: str) -> None:
        if text not in self.status.problems:
            self.status.problems = [*self.status.problems, text][-PROBLEMS_REMEMBERED:]

    def _start(self, name: str, run: Run, timeout: float = 120) -> dict[str, Any]:
        beat = self._services.beat(name)
        if name.startswith("acquisition"):
            run = replace(run, sources=[source for source in run.sources if source.service == name])
        answer = self._services.ask_instance(name, "start", timeout, run=run)
        self._senders = self._senders | {name: beat.sender if beat else ""}
        return answer or {}

    def _hear_heartbeat(self, beat: Heartbeat) -> None:
        name = beat.service
        if name not in self.run.services or self.run.virtual or not self.started.is_set() or self._ending.locked():
            return
        if beat.run == self.run.id and name.startswith("acquisition"):
            for stream, status in beat.status.get("streams", {}).items():
                self._positions[stream] = [status["samples"], beat.time]
        if beat.sender != self._senders.get(name) and name not in self._rejoining:
            self._rejoining.add(name)
            threading.Thread(target=self._rejoin, args=(name,), daemon=True).start()

    def _rejoin(self, name: str) -> None:
        try:
            self._start(name, replace(self.run, resume=dict(self._positions)), timeout=30)
            self._note(f"The {name} service was restarted, and has rejoined the run.")
            self._on_change(self)
        except BrainloopError as error:
            self._note(f"The {name} service cannot rejoin the run yet: {error}")
        finally:
            self._rejoining.discard(name)

    def _wind_down(self, state: State, error: str | None) -> None:
        self.started.wait()
        commands = [(name, "stop") for name in reversed(self.run.services)]
        if state == "finished" and self.run.game is None:
            finish = [(name, "finish") for name in self.run.services if name.startswith("processing")]
            commands = [*((name, "ping") for name in self.run.followers), *finish, *commands]
        # The gateway's own answer proves that it has handled all that the others sent while stopping.
        for name, command in [*commands, ("gateway", "ping")]:
            try:
                if (name, command) == ("recorder", "stop"):
                    self._close_recording()
                else:
                    self._services.ask_instance(name, command, timeout=30 if state == "finished" else 10)
            except BrainloopError as failure:
                log.warning("While ending run %s: %s", self.run.id, failure)
        self.status = self.status.model_copy(update={"state": state, "error": error})
        self._on_change(self)
        self.over.set()

    def _close_recording(self) -> None:
        """A recorder that is being restarted is waited for, so that it fetches what it has missed."""
        deadline = time.monotonic() + RECORDER_RETURN_SECONDS
        while "recorder" in self._senders and time.monotonic() < deadline:
            try:
                self._services.ask_instance("recorder", "ping", timeout=2)
                break
            except NoAnswer:
                time.sleep(0.1)
        self._services.ask_instance("gateway", "ping")  # Then a new recorder's heartbeat has been heard.
        beat = self._services.beat("recorder")
        if beat and beat.sender != self._senders.get("recorder", beat.sender):
            self._start("recorder", replace(self.run, resume={}), timeout=30)
        self._services.ask_instance("recorder", "stop", timeout=60)
