"""This process's estimate of the bus's clock."""

import threading
import time
from collections import deque
from typing import NamedTuple

import numpy as np
import zmq

from brainloop import wire
from brainloop.address import Address
from brainloop.errors import NoAnswer

PROBES_PER_ROUND = 8
ROUND_SECONDS = 2.0
ROUNDS_KEPT = 60
SKEW_AFTER_SECONDS = 10.0
MAX_SKEW = 1e-3
JUMP_SECONDS = 0.005


class Probe(NamedTuple):
    round_trip: float
    offset: float
    at: float
    """On the local clock."""


class Line(NamedTuple):
    at: float = 0.0
    offset: float = 0.0
    skew: float = 0.0

    def offset_at(self, local: float) -> float:
        return self.offset + self.skew * (local - self.at)


class ClockFit:
    """Offset and skew from the fastest round trips: queueing can only make a probe less exact."""

    def __init__(self) -> None:
        self.line = Line()
        self.round_trip = 0.0
        self.jumped = 0.0
        """The sum of the bus clock's jumps, as when the bus comes back on another machine."""
        self._probes: deque[Probe] = deque(maxlen=ROUNDS_KEPT)

    def add(self, probe: Probe) -> None:
        surprise = probe.offset - self.line.offset_at(probe.at)
        if self._probes:
            unheard = probe.at - self._probes[-1].at
            if abs(surprise) > (probe.round_trip + self.round_trip) / 2 + JUMP_SECONDS + MAX_SKEW * unheard:
                self._probes.clear()
                self.jumped += surprise
        self._probes.append(probe)
        self.round_trip = min(self._probes).round_trip
        self.line = self._fit()

    def _fit(self) -> Line:
        round_trip, offset, at = np.array(self._probes).T
        if np.all(np.abs(offset) <= round_trip / 2):
            return Line()  # The bus shares this machine's clock, and no estimate beats that.
        weights = np.maximum(round_trip, 1e-6) ** -4.0
        centre, level = np.average(at, weights=weights), np.average(offset, weights=weights)
        spread = np.average((at - centre) ** 2, weights=weights)
        # The added second squared keeps one fast probe among slow ones from tilting the line.
        skew = np.average((at - centre) * (offset - level), weights=weights) / (spread + 1.0)
        known = at[-1] - at[0] >= SKEW_AFTER_SECONDS
        return Line(float(centre), float(level), float(np.clip(skew, -MAX_SKEW, MAX_SKEW)) if known else 0.0)


class Clock:
    """Probes the bus in the background."""

    def __init__(self, socket: zmq.Socket, address: Address, timeout: float) -> None:
        self.fit = ClockFit()
        self.last_answer = 0.0
        """By time.monotonic()."""
        self._socket = socket
        self._closing = threading.Event()
        self._count = 0
        first = self._probe(timeout)
        if first is None:
            raise NoAnswer(
                f"No bus answers at {address}. Start one with `brainloop up`, or check the address and the key."
            )
        self._measure(first)
        self._thread = threading.Thread(target=self._follow, name="clock", daemon=True)
        self._thread.start()

    @property
    def offset(self) -> float:
        return self.fit.line.offset_at(time.monotonic())

    @property
    def skew(self) -> float:
        """How much faster the bus's clock runs than this machine's."""
        return self.fit.line.skew

    @property
    def round_trip(self) -> float:
        return self.fit.round_trip

    def now(self) -> float:
        local = time.monotonic()
        return local + self.fit.line.offset_at(local)

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def _follow(self) -> None:
        while not self._closing.wait(ROUND_SECONDS):
            self._measure()

    def _measure(self, *earlier: Probe) -> None:
        probes = list(earlier)
        # On the bus's own clock, one probe is enough to notice a change.
        wanted = 1 if self.fit.line == Line() and not earlier else PROBES_PER_ROUND
        while len(probes) < wanted and (probe := self._probe(0.5)):
            probes.append(probe)
        if probes:
            self.fit.add(min(probes))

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
                self.last_answer = received
                middle = (sent + received) / 2
                return Probe(received - sent, answer["time"] - middle, middle)
        return None
