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
from brainloop.history import History
from brainloop.messages import Heartbeat, Message, Problem, Reply, Request, Run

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
        self.bus = Bus(str(config.bus), name=self.name, timeout=60)
        self.bus.history = self._history = History()
        self.bus.on_malformed = self.report
        self.bus.subscribe(f"request.{self.name}", *self.topics)
        self._reported: dict[str, float] = {}

    def start(self, run: Run) -> Any:
        """Take up a run. Raising BrainloopError refuses it."""

    def stop(self) -> None:
        """Let go of the run. Also called after a `start` that failed halfway."""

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
        while not stopping.is_set():
            message = self.bus.receive(timeout=0.25)
            with self.reporting():
                if handler := message and getattr(self, f"on_{message.type}", None):
                    handler(message)
                if time.monotonic() >= due:
                    due = time.monotonic() + 1.0
                    self.each_second()
        self.do_stop()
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
        run = self.run
        self.bus.publish(Problem(service=self.name, text=text, run=run.id if run else None, fatal=fatal))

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
        return self._history.batch(topic, after) if sender == self.bus.id else []

    def do_start(self, run: Run) -> Any:
        self.do_stop()
        self.run = run
        try:
            return self.start(run)
        except Exception:
            self.do_stop()
            raise

    def do_stop(self) -> None:
        try:
            if self.run is not None:
                self.stop()
        finally:
            self.run = None

    def _sentence(self, error: Exception) -> str:
        if isinstance(error, BrainloopError):
            return str(error)
        log.error("Unexpected error", exc_info=error)
        return f"The {self.name} service met an unexpected error ({error!r}). Its log has the details."

    def _beat(self, stopping: threading.Event) -> None:
        release = version("brainloop")
        while True:
            with self.reporting():
                self.bus.publish(self._heartbeat(release))
            if stopping.wait(HEARTBEAT_SECONDS):
                return

    def _heartbeat(self, release: str) -> Message:
        run = self.run
        return Heartbeat(
            service=self.name,
            version=release,
            run=run.id if run else None,
            lost=self.bus.lost,
            malformed=self.bus.malformed,
            status=self.status(),
        )
