"""The bus client."""

import itertools
import logging
import math
import secrets
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, Self

import zmq

from brainloop import wire
from brainloop.address import Address
from brainloop.clock import Clock
from brainloop.errors import BrainloopError, Malformed, NoAnswer
from brainloop.frames import readable, receive, send
from brainloop.history import History
from brainloop.keys import ROLES, Key, permits
from brainloop.messages import Message, Reply, Request, Stream

log = logging.getLogger(__name__)

QUEUE_MESSAGES = 10_000
SENDERS_REMEMBERED = 10_000


def configure_socket(socket: zmq.Socket) -> None:
    socket.hwm = QUEUE_MESSAGES
    # A machine that loses power says no goodbye. A silence of 20 s counts as one.
    socket.tcp_keepalive = 1
    socket.tcp_keepalive_idle = 5
    socket.tcp_keepalive_intvl = 1
    socket.tcp_keepalive_cnt = 15


class Bus:
    """A connection to the bus. Any thread may publish; only one may subscribe, receive and request."""

    def __init__(
        self, address: str | None = None, *, key: str | Path | None = None, name: str = "client", timeout: float = 5.0
    ) -> None:
        """By default the address is BRAINLOOP_BUS or this machine, and the key file is BRAINLOOP_KEY or none."""
        self.address = Address.parse(address)
        self._key = Key.load(key) if key else Key.from_environment()
        self._role = ROLES[self._key.role if self._key else "service"]
        self.id = f"{name}-{secrets.token_hex(4)}"
        self.lost = 0
        """Messages that never arrived, by gaps in sequence numbers."""
        self.malformed = 0
        self.reconnections = 0
        """How often the broker has been lost and found again."""
        self.on_malformed: Callable[[str], None] = log.warning
        self.history: History | None = None
        """Set it to keep what is published, for receivers that missed some."""
        self._timeout = timeout
        self._backlog: deque[Message] = deque()
        self._sent: Counter[str] = Counter()
        self._seen: dict[tuple[str, bytes], int] = {}
        self._numbers = itertools.count(1)
        self._sending = threading.Lock()
        # Never unsubscribed, so the broker confirms it again after each reconnection.
        self._presence = wire.topic_frame(f"sync.{self.id}")
        self._sockets: list[zmq.Socket] = []
        try:
            self.clock = Clock(self._connect(zmq.DEALER, self.address.clock), self.address, timeout)
            self._out = (
                self._connect(zmq.PUSH, self.address.nearest(self.address.publish)) if self._role.writes != () else None
            )
            self._in = self._connect(
                zmq.SUB, self.address.games if self._role.reads else self.address.nearest(self.address.subscribe)
            )
            self._confirm(self._presence, [] if self._role.reads else [f"reply.{self.id}"])
        except BaseException:
            self.close()
            raise

    def now(self) -> float:
        """Seconds on the bus's clock."""
        return self.clock.now()

    def subscribe(self, *topics: str) -> None:
        """Returns once the broker has confirmed, so nothing published afterwards is missed."""
        for topic in topics:
            self._check_role("read", self._role.reads, topic)
        confirmation = wire.topic_frame(f"sync.{self.id}-{next(self._numbers)}")
        self._confirm(confirmation, topics)
        self._in.unsubscribe(confirmation)

    def publish(self, message: Message) -> None:
        """Never blocks. If the broker is away for long, receivers see a gap in the sequence numbers."""
        topic = message.topic
        self._check_role("publish", self._role.writes, topic)
        assert self._out is not None
        with self._sending:
            frames = wire.encode(message, self.id, self._sent[topic] + 1)
            self._sent[topic] += 1
            try:
                send(self._out, frames)
            except zmq.Again:
                log.warning("The bus is out of reach; dropped a message on %s.", topic)
            if self.history is not None:
                self.history.add(topic, self._sent[topic], frames)

    def receive(self, timeout: float | None = None) -> Message | None:
        """The next message, or None after `timeout` seconds."""
        if self._backlog:
            return self._backlog.popleft()
        return self._next(None if timeout is None else time.monotonic() + timeout)

    def queue_depth(self) -> int:
        """How many messages wait for `receive`. ZeroMQ does not say, so they are fetched to be counted."""
        while len(self._backlog) < QUEUE_MESSAGES and (message := self._next(0.0)):
            self._backlog.append(message)
        return len(self._backlog)

    def __iter__(self) -> Iterator[Message]:
        return iter(self.receive, None)

    def request(self, service: str, command: str, /, *, timeout: float = 10.0, **arguments: Any) -> Any:
        """Send a command and return its result. Other messages wait for `receive`."""
        number = next(self._numbers)
        self.publish(Request(service=service, id=number, command=command, arguments=arguments))
        deadline = time.monotonic() + timeout
        while message := self._next(deadline):
            if not (isinstance(message, Reply) and message.to == self.id):
                self._backlog.append(message)
            elif message.id == number:
                if message.error is not None:
                    raise BrainloopError(message.error)
                return message.result
        raise NoAnswer(f"The {service} service did not answer `{command}` in {timeout:g} s. Check that it is running.")

    def streams(self) -> list[Stream]:
        """The live streams, for a program that joins late."""
        return [Stream(**fields) for fields in self.request("gateway", "streams")]

    def resend(self, service: str, topic: str, sender: str, after: int, timeout: float = 10.0) -> Iterator[Message]:
        """What a service published on a topic after a sequence number, as far as it still has it."""
        while batch := self.request(service, "resend", timeout=timeout, topic=topic, sender=sender, after=after):
            for frames in batch:
                message = wire.decode(frames)
                assert message is not None
                after = message.seq
                yield message

    def settle(self, services: Iterable[str]) -> None:
        """Wait until each service in turn has handled all that was published before."""
        for service in services:
            self.request(service, "ping", timeout=120)

    def close(self) -> None:
        if hasattr(self, "clock"):
            self.clock.close()
        with self._sending:
            for socket in self._sockets:
                socket.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _confirm(self, confirmation: bytes, topics: Iterable[str]) -> None:
        for topic in topics:
            self._in.subscribe(wire.topic_frame(topic))
        self._in.subscribe(confirmation)
        deadline = time.monotonic() + self._timeout
        while frames := self._frames(deadline):
            if frames[0] == confirmation:
                return
            if message := self._decode(frames):
                self._backlog.append(message)
        raise NoAnswer(f"The bus at {self.address} did not confirm a subscription. Check that it is running.")

    def _check_role(self, verb: str, topics: tuple[str, ...] | None, topic: str) -> None:
        if topics is not None and not permits(topics, wire.topic_frame(topic)):
            raise BrainloopError(
                f"This key may not {verb} {topic!r}; it may {verb} {', '.join(topics) or 'nothing'}. "
                "Ask for a key with another role."
            )

    def _connect(self, kind: int, endpoint: str) -> zmq.Socket:
        socket: zmq.Socket = zmq.Context.instance().socket(kind)
        self._sockets.append(socket)
        socket.linger = 1000 if kind == zmq.PUSH else 0
        configure_socket(socket)
        if self._key:
            self._key.secure(socket)
        try:
            socket.connect(endpoint)
        except zmq.ZMQError as error:
            raise BrainloopError(f"{self.address} is not a bus address: {error.strerror}.") from error
        return socket

    def _next(self, deadline: float | None) -> Message | None:
        while frames := self._frames(deadline):
            if message := self._decode(frames):
                return message
        return None

    def _frames(self, deadline: float | None) -> list[bytes] | None:
        wait = -1 if deadline is None else math.ceil(max(0, deadline - time.monotonic()) * 1000)
        return [frame.bytes for frame in receive(self._in)] if readable([self._in], wait) else None

    def _decode(self, frames: list[bytes]) -> Message | None:
        if frames[0].startswith(b"sync."):
            self.reconnections += frames[0] == self._presence
            return None
        try:
            message = wire.decode(frames)
        except Malformed as error:
            self.malformed += 1
            self.on_malformed(f"Ignored a message on {frames[0].decode(errors='replace')!r:.80}: {error}")
            return None
        if message is not None:
            self._count_gap(message, frames[0])
        return message

    def _count_gap(self, message: Message, topic: bytes) -> None:
        key = (message.sender, topic)
        previous = self._seen.pop(key, None)
        if previous is not None and message.seq > previous + 1:
            self.lost += message.seq - previous - 1
        self._seen[key] = message.seq
        if len(self._seen) > SENDERS_REMEMBERED:
            del self._seen[next(iter(self._seen))]
