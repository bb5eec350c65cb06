"""What every service does: answer commands, beat its heart, and outlive bad input."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any, ClassVar

from brainloop import typed
from brainloop.client import Bus
from brainloop.config import Config
from brainloop.errors import BrainloopError
from brainloop.history import KEEP_BYTES, VIRTUAL_KEEP_BYTES, History
from brainloop.messages import Heartbeat, Message, Problem, Reply, Request, Run, Samples

log = logging.getLogger(__name__)

HEARTBEAT_SECONDS = 1.0
REPEAT_PROBLEM_SECONDS = 5.0


class Service:
    """A method `do_<command>` answers that command; a method `on_<type>` handles that type of message."""

    name: ClassVar[str]
    topics: ClassVar[tuple[str, ...]] = ()

    def __init__(self, config: Config) -> None:
        self.config = config
        self.run: Run | None = None
        self.instance_name = f"{self.name}-{config.instance}" if config.instance else self.name
        self.bus = Bus(str(config.bus), key=config.key, name=self.name, timeout=60)
        self.bus.history = self._history = History()
        self.publishers = [self.bus]
        """The connections whose messages can be asked for again."""
        self.bus.on_malformed = self.report
        self.bus.subscribe(f"request.{self.instance_name}", f"heartbeat.{self.instance_name}", *self.topics)
        self._reported: dict[str, float] = {}
        self._fatal: Problem | None = None
        self._began = time.monotonic()
        self._release = version("brainloop")
        self._queue = 0
        self._latencies: list[float] = []
        self._latency: float | None = None

    def start(self, run: Run) -> Any:
        """Take up a run. Raising BrainloopError refuses it."""

    def stop(self) -> None:
        """Let go of the run. Also called after a `start` that failed halfway."""

    def forget(self) -> None:
        """The run is over for good, which a `stop` at shutdown is not: delete what a restart would need."""

    def run_id(self) -> str | None:
        run = self.run
        return run.id if run else None

    def status(self) -> dict[str, Any]:
        """Goes into the heartbeat, from another thread."""
        return {}

    def each_second(self) -> None:
        """Housekeeping between messages."""

    def serve(self, stopping: threading.Event) -> None:
        # Its own thread, so that a long command does not look like a dead service.
        heart = threading.Thread(target=self._beat, args=(stopping,), name="heartbeat", daemon=True)
        heart.start()
        due = 0.0
        try:
            while not stopping.is_set():
                if message := self.bus.receive(timeout=0.5):
                    self._handle(message)
                if time.monotonic() >= due:
                    due = time.monotonic() + 1.0
                    self._keep_house()
        finally:
            stopping.set()
            with self.reporting():
                self._let_go()
            heart.join()
            self.bus.close()

    def report(self, text: str, *, fatal: bool = False) -> None:
        """Tell the operator, but not the same thing many times a second."""
        now = time.monotonic()
        recent = {old: at for old, at in self._reported.copy().items() if now - at < REPEAT_PROBLEM_SECONDS}
        if text in recent and not fatal:
            return
        self._reported = recent | {text: now}
        log.warning(text)
        problem = Problem(service=self.instance_name, text=text, run=self.run_id(), fatal=fatal)
        if fatal and self.run is not None:
            self._fatal = self._fatal or problem
        self.bus.publish(problem)

    @contextmanager
    def reporting(self, *, fatal: bool = False) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.report(self._sentence(error), fatal=fatal)

    def on_request(self, request: Request) -> None:
        reply = Reply(to=request.sender, id=request.id)
        try:
            command = getattr(self, f"do_{request.command}", None)
            if command is None:
                known = ", ".join(name[3:] for name in dir(self) if name.startswith("do_"))
                raise BrainloopError(f"{self.name} has no command {request.command!r:.40}. It has: {known}.")
            reply.result = typed.build(command, request.arguments, request.command)
            self.bus.publish(reply)
        except Exception as error:
            self.bus.publish(Reply(to=request.sender, id=request.id, error=self._sentence(error)))

    def do_ping(self) -> None:
        pass

    def do_resend(self, topic: str, sender: str, after: int) -> list[list[bytes]]:
        history = next((bus.history for bus in self.publishers if bus.id == sender), None)
        return history.batch(topic, after) if history else []

    def do_start(self, run: Run) -> Any:
        self._let_go()
        self.run = run
        self._history.keep_bytes = VIRTUAL_KEEP_BYTES if run.virtual else KEEP_BYTES
        log.info("%s run %s.", "Starting" if run.resume is None else "Rejoining", run.id)
        try:
            answer = self.start(run)
        except Exception:
            self._let_go()
            raise
        self.bus.publish(self._heartbeat())  # A paused game need not wait for the next one.
        return answer

    def do_stop(self) -> None:
        try:
            self._let_go()
        finally:
            self.forget()

    def _let_go(self) -> None:
        try:
            if self.run is not None:
                self.stop()
        finally:
            self.run = self._fatal = None

    def _handle(self, message: Message) -> None:
        if isinstance(message, Heartbeat) and self._is_elder_twin(message):
            raise BrainloopError(
                f"This bus has a service named {self.instance_name} already. "
                "Stop that one, or give a second acquisition or processing service an --instance name."
            )
        try:
            if handler := getattr(self, f"on_{message.type}", None):
                handler(message)
        except Exception as error:
            self.report(self._sentence(error))
        if isinstance(message, Samples) and self.run is not None and not self.run.virtual:
            self._latencies.append(self.bus.now() - message.last_time)

    def _is_elder_twin(self, beat: Heartbeat) -> bool:
        # A predecessor's last heartbeats can still be on their way, so only those after this one's birth count.
        age = time.monotonic() - self._began
        is_twin = beat.service == self.instance_name and beat.sender != self.bus.id
        return is_twin and beat.time - beat.uptime < self.bus.now() - age < beat.time

    def _keep_house(self) -> None:
        self._queue = self.bus.queue_depth()
        self._latency, self._latencies = max(self._latencies, default=None), []
        if self._fatal:
            self.bus.publish(self._fatal)  # Until the gateway, which may have been away, ends the run.
        with self.reporting():
            self.each_second()

    def _sentence(self, error: Exception) -> str:
        if isinstance(error, BrainloopError):
            return str(error)
        log.error("Unexpected error", exc_info=error)
        return f"The {self.name} service met an unexpected error ({error!r}). Its log has the details."

    def _beat(self, stopping: threading.Event) -> None:
        while True:
            with self.reporting():
                self.bus.publish(self._heartbeat())
            if stopping.wait(HEARTBEAT_SECONDS):
                return

    def _heartbeat(self) -> Message:
        return Heartbeat(
            service=self.instance_name,
            version=self._release,
            run=self.run_id(),
            lost=self.bus.lost,
            malformed=self.bus.malformed,
            time=self.bus.now(),
            uptime=time.monotonic() - self._began,
            queue=self._queue,
            latency=self._latency,
            clock_offset=self.bus.now() - time.monotonic(),
            clock_round_trip=self.bus.clock.round_trip,
            status=self.status(),
        )
