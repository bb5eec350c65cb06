"""This process's estimate of the bus's clock."""

import threading
import time
from collections import deque
from typing import NamedTuple

import zmq

from brainloop import wire
from brainloop.address import Address
from brainloop.errors import NoAnswer

PROBES_PER_ROUND = 8
ROUND_SECONDS = 2.0
ROUNDS_KEPT = 8


class Probe(NamedTuple):
    round_trip: float
    offset: float


class Clock:
    """Keeps the offset of the fastest recent round trip: queueing can only make a probe less exact."""

    def __init__(self, socket: zmq.Socket, address: Address, timeout: float) -> None:
        self._socket = socket
        self._rounds: deque[Probe] = deque(maxlen=ROUNDS_KEPT)
        self._closing = threading.Event()
        self._count = 0
        self.offset = 0.0
        self.round_trip = 0.0
        if self._probe(timeout) is None:
            raise NoAnswer(f"No bus answers at {address}. Start one with `brainloop up`, or check the address.")
        self._measure()
        self._thread = threading.Thread(target=self._follow, name="clock", daemon=True)
        self._thread.start()

    def now(self) -> float:
        return time.monotonic() + self.offset

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def _follow(self) -> None:
        while not self._closing.wait(ROUND_SECONDS):
            self._measure()

    def _measure(self) -> None:
        probes: list[Probe] = []
        while len(probes) < PROBES_PER_ROUND and (probe := self._probe(0.5)):
            probes.append(probe)
        if probes:
            self._rounds.append(min(probes))
            self.round_trip, self.offset = min(self._rounds)

    def _probe(self, timeout: float) -> Probe | None:
        self._count += 1
        sent = time.monotonic()
        try:
            self._socket.send(wire.pack({"id": self._count}), zmq.DONTWAIT)
        except zmq.Again:
            return None
        while self._socket.poll(int(max(0, sent + timeout - time.monotonic()) * 1000)):
            frame = self._socket.recv()
            received = time.monotonic()
            answer = wire.unpack(frame)
            if answer.get("id") == self._count:
                return Probe(received - sent, answer["time"] - (sent + received) / 2)
        return None
