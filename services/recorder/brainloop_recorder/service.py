"""The recorder service: stores every message of a run, and fetches from their publishers those that it missed."""

import heapq
import threading
from collections.abc import Callable, Iterator
from datetime import datetime
from importlib.metadata import version
from inspect import signature
from typing import Any

from brainloop.config import Config
from brainloop.errors import BrainloopError, NoAnswer
from brainloop.messages import Display, Heartbeat, Message, Run, Samples
from brainloop.messages.base import TYPES
from brainloop.service import Service
from brainloop_recorder.jobs import Jobs
from brainloop_recorder.shelf import Shelf
from brainloop_recorder.tape import Positions, Tape

NOT_RECORDED = ("request", "reply", "heartbeat", "view")
RESEND_SECONDS = 10.0
POSITIONS_REMEMBERED = 2000
_ROOTS = sorted({kind.topic_root or name for name, kind in TYPES.items()} - set(NOT_RECORDED))
_OF_A_RUN = sorted(
    kind.topic_root or name
    for name, kind in TYPES.items()
    if name not in NOT_RECORDED and "run" in signature(kind).parameters and not kind.topic_field
)
"""Topics whose messages name their run, so that asking for all of them cannot bring in another run's."""


class Recorder(Service):
    name = "recorder"
    topics = ("heartbeat", *_ROOTS)

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self._shelf = Shelf(config.data / "recordings")
        self._jobs = Jobs()
        self._tape: Tape | None = None
        self._heard: Positions = {}
        self._services: dict[str, str] = {}
        """The sender that now provides each service."""
        self._unasked: set[str] = set()
        """Senders that may have published what the tape lacks."""
        self._resumed = self._failing = False
        self._mishaps = 0
        self._sample_time = 0.0

    def __getattr__(self, name: str) -> Callable[[Message], None]:
        if name.startswith("on_"):
            return self._hear
        raise AttributeError(name)

    def serve(self, stopping: threading.Event) -> None:
        try:
            super().serve(stopping)
        finally:
            self._jobs.tidy(patience=0)

    def start(self, run: Run) -> dict[str, str]:
        if not run.record:
            return {}
        path, self._resumed = self._shelf.place_for(run)
        self._failing, self._mishaps, self._sample_time, self._unasked = False, self._count_mishaps(), 0.0, set()
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._tape = tape = Tape(path, not self._resumed, self._report_disk)
            if self._resumed:
                tape.recover()
                self._unasked = self._publishers()
            else:
                self._begin(tape, run)
        except OSError as error:
            raise BrainloopError(
                f"Cannot record to {path}: {error.strerror}. Make room there, or start the run with `record` false."
            ) from error
        return {"recording": self._shelf.name_of(path)}

    def stop(self) -> None:
        if (tape := self._tape) is None:
            return
        try:
            self._catch_up_if_behind()
            if not self._failing:
                tape.write({"type": "end", "topic": "recorder"}, self._now())
        except OSError as error:
            self._report_disk(error)
        finally:
            self._tape = None
            tape.close()
            if not tape.size:
                tape.path.unlink()

    def status(self) -> dict[str, Any]:
        if (tape := self._tape) is None:
            return {}
        name = self._shelf.name_of(tape.path)
        return {"recording": name, "bytes": tape.size, "gaps": tape.gaps, "failing": self._failing}

    def each_second(self) -> None:
        self._catch_up_if_behind()
        self._jobs.tidy()

    def on_heartbeat(self, beat: Heartbeat) -> None:
        known = self._services.get(beat.service)
        if known != beat.sender and (self._resumed or known is not None):
            self._unasked.add(beat.sender)
        self._services[beat.service] = beat.sender

    def do_list(self) -> list[dict[str, Any]]:
        return self._shelf.listing()

    def do_size(self, recording: str) -> int | None:
        """None if there is no such recording. Between two commands, a run's file always ends with a whole chunk."""
        path = self._shelf.path_of(recording)
        return path.stat().st_size if path.is_file() else None

    def do_read(self, recording: str, offset: int, count: int) -> bytes:
        return self._shelf.read(recording, offset, count)

    def do_write(self, upload: str, offset: int, content: bytes) -> None:
        self._shelf.write(upload, offset, content)

    def do_keep(self, upload: str, recording: str) -> dict[str, Any] | None:
        return self._shelf.keep(upload, recording)

    def do_discard(self, upload: str) -> None:
        self._shelf.discard(upload)

    def do_examine(self, action: str, recording: str, settings: dict[str, Any], model: bytes | None = None) -> str:
        """Begin `info` or `replay`, and give the id to ask `result` for."""
        return self._jobs.begin(action, self._shelf.folder, self._shelf.path_of(recording), settings, model)

    def do_result(self, job: str) -> dict[str, Any] | None:
        return self._jobs.result(job)

    def _begin(self, tape: Tape, run: Run) -> None:
        date = datetime.now().astimezone().isoformat(timespec="seconds")
        release = version("brainloop")
        tape.begin({"run": run.id, "subject": run.subject, "game": run.game, "date": date, "version": release})
        tape.write({"type": "setup", "topic": "recorder", "version": release, **vars(run)}, self._now())
        # Sequence numbers run on from run to run, so the file says where this one's begin.
        for sender in filter(None, self._services.values()):
            for topic in self._unnamed_topics(sender):
                if (sender, topic) not in self._heard:
                    earlier = (message.seq for message in self._resent(sender, topic, 0))
                    self._heard[sender, topic] = max(earlier, default=0)
        for (sender, topic), seq in self._heard.items():
            if sender in self._services.values():
                tape.write_position(sender, topic, seq, self._now())

    def _hear(self, message: Message) -> None:
        key = (message.sender, message.topic)
        self._heard.pop(key, None)
        self._heard[key] = message.seq
        if len(self._heard) > POSITIONS_REMEMBERED:
            del self._heard[next(iter(self._heard))]
        if (tape := self._tape) is None or self._failing:
            return
        if message.seq > tape.positions.get(key, 0) + 1 and self._providers(message.sender):
            self._unasked |= self._publishers() | {message.sender}
        self._catch_up_if_behind()
        try:
            if not self._failing:
                self._store(tape, message)
        except OSError as error:
            self._fail(error)

    def _store(self, tape: Tape, message: Message) -> None:
        assert self.run is not None
        key = (message.sender, message.topic)
        last = tape.positions.get(key)
        if last is not None and message.seq <= last:
            return
        if last is not None and message.seq > last + 1:
            tape.write_gap(*key, last + 1, message.seq - 1, self._now())
            if message.type != Display.type:  # A renderer's heartbeat is no loss.
                self.report(f"The recording lacks some messages on {message.topic}. The gap is marked in the file.")
        if isinstance(message, Samples):
            stream = tape.streams.get(message.stream)
            if stream and len(stream.ch_names) == message.data.shape[1]:  # No service can use any others.
                self._sample_time = message.last_time
                tape.write_samples(message, stream)
        elif getattr(message, "run", None) in (None, self.run.id):
            try:
                tape.write({**vars(message), "type": message.type, "topic": message.topic}, self._now())
            except (TypeError, ValueError, RecursionError):
                tape.write_gap(*key, message.seq, message.seq, self._now())
        tape.positions[key] = message.seq

    def _catch_up_if_behind(self) -> None:
        """All topics together and in time order, so that the file reads as if nothing had been missed."""
        if (tape := self._tape) is None:
            return
        if self._failing or self._count_mishaps() != self._mishaps:
            self._mishaps = self._count_mishaps()
            self._unasked |= self._publishers()
        senders, self._unasked = self._unasked, set()
        missed = [
            self._resent(sender, topic, tape.positions.get((sender, topic), 0))
            for sender in sorted(senders)
            for topic in self._topics_of(sender)
        ]
        try:
            for message in heapq.merge(*missed, key=_place):
                self._store(tape, message)
            self._failing = False
        except OSError as error:
            self._fail(error)

    def _count_mishaps(self) -> int:
        return self.bus.lost + self.bus.reconnections

    def _publishers(self) -> set[str]:
        assert self._tape is not None
        known = {sender for sender, _ in self._tape.positions} | set(self._services.values())
        return {sender for sender in known if self._providers(sender)}

    def _providers(self, sender: str) -> list[str]:
        """Whom to ask for a sender's messages: the run's services of its kind, unless they have gone silent."""
        assert self.run is not None
        kind = sender.partition("-")[0]
        names = [name for name in self.run.services if name.partition("-")[0] == kind != self.name]
        return [name for name in names if self._services.get(name) != ""]

    def _topics_of(self, sender: str) -> list[str]:
        assert self._tape is not None and self.run is not None
        known = [topic for who, topic in self._tape.positions if who == sender]
        streams = [f"stream.{source.stream}" for source in self.run.sources]
        return sorted({*known, *streams, *self._unnamed_topics(sender), *_OF_A_RUN})

    def _unnamed_topics(self, sender: str) -> list[str]:
        """Those of a service whose messages do not name their run."""
        assert self.run is not None
        service = sender.partition("-")[0]
        if root := {"acquisition": "eeg", "tagging": "event"}.get(service):
            return [f"{root}.{source.stream}" for source in self.run.sources]
        return ["stim"] if service == "games" else []

    def _resent(self, sender: str, topic: str, after: int) -> Iterator[Message]:
        for service in self._providers(sender):
            try:
                yield from self.bus.resend(service, topic, sender, after, RESEND_SECONDS)
            except NoAnswer:
                self._services[service] = ""  # Until its next heartbeat, so that it is waited for only once.

    def _now(self) -> float:
        return self._sample_time if self.run and self.run.virtual else self.bus.now()

    def _fail(self, error: OSError) -> None:
        self._failing = True
        self._report_disk(error)

    def _report_disk(self, error: OSError) -> None:
        self.report(
            f"The run is not being recorded: {error.strerror} in {self._shelf.folder}. What was recorded is whole. "
            "Make room within two minutes and nothing is lost."
        )


def _place(message: Message) -> tuple[float, int]:
    """A description goes before the samples, and samples before the events on them."""
    time = getattr(message, "time", None)
    if message.type == "stream":
        return (-float("inf"), 0)
    return (time if isinstance(time, float) else -float("inf"), 1 + (not isinstance(message, Samples)))
