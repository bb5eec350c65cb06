"""The gateway's view of the other services: their health, and commands to them."""

import time
from queue import Empty, SimpleQueue
from typing import Any

from pydantic import BaseModel

from brainloop.address import Address
from brainloop.client import Bus
from brainloop.errors import NoAnswer
from brainloop.messages import Heartbeat
from brainloop.settings import unknown

REQUIRED = ("acquisition", "games", "gateway", "processing", "recorder", "tagging")
SILENCE_SECONDS = 5.0
FORGET_SECONDS = 600.0
MAX_SERVICES = 200


class ServiceStatus(BaseModel):
    name: str
    alive: bool
    version: str | None = None
    run: str | None = None
    lost: int = 0
    """Messages that never reached it."""
    malformed: int = 0
    uptime: float = 0.0
    queue: int = 0
    """Messages waiting to be handled."""
    latency: float | None = None
    """Seconds from a block's last sample until this service was done with it; the worst of the last second."""
    clock_offset: float = 0.0
    """Seconds that its machine's clock is behind the bus's."""
    clock_round_trip: float = 0.0
    status: dict[str, Any] = {}


class Services:
    def __init__(self, address: Address) -> None:
        self._address = address
        self._beats: dict[str, tuple[float, Heartbeat]] = {}
        self._idle: SimpleQueue[Bus] = SimpleQueue()

    def hear(self, beat: Heartbeat) -> None:
        now = time.monotonic()
        recent = [(name, heard) for name, heard in self._beats.items() if now - heard[0] < FORGET_SECONDS]
        self._beats = dict(recent[:MAX_SERVICES]) | {beat.service: (now, beat)}

    def beat(self, name: str) -> Heartbeat | None:
        """A living service's last heartbeat."""
        at, beat = self._beats.get(name, (0.0, None))
        return beat if time.monotonic() - at < SILENCE_SECONDS else None

    def choose(self, kind: str, instance: str | None = None) -> str:
        """The name of that instance of a service. By default the unnamed one, or else the first."""
        alive = [name for name in sorted(self._beats) if name.partition("-")[0] == kind and self.beat(name)]
        if instance is None:
            return alive[0] if alive else kind
        if f"{kind}-{instance}" not in alive:
            raise unknown(f"{kind} instance", instance, [name.partition("-")[2] for name in alive if "-" in name])
        return f"{kind}-{instance}"

    def statuses(self) -> list[ServiceStatus]:
        beats = self._beats
        absent = set(REQUIRED) - {name.partition("-")[0] for name in beats}
        # The gateway hears its own heartbeat only through the broker.
        statuses = [ServiceStatus(name="bus", alive=self.beat("gateway") is not None)]
        for name in sorted({*beats, *absent}):
            fields = vars(beats[name][1]) if name in beats else {}
            statuses.append(ServiceStatus(name=name, alive=name == "gateway" or bool(self.beat(name)), **fields))
        return statuses

    def missing(self) -> list[str]:
        return [kind for kind in REQUIRED if self.beat(self.choose(kind)) is None]

    def ask(self, service: str, command: str, /, timeout: float = 30, **arguments: Any) -> Any:
        """Ask any instance of a kind of service, such as `processing`."""
        return self.ask_instance(self.choose(service), command, timeout, **arguments)

    def ask_instance(self, name: str, command: str, /, timeout: float = 30, **arguments: Any) -> Any:
        """Safe from any thread: each call has a connection to itself."""
        if self.beat(name) is None:
            raise NoAnswer(f"The {name} service is not running. Start it, or wait until it is back.")
        try:
            bus = self._idle.get_nowait()
        except Empty:
            bus = Bus(str(self._address), name="gateway")
        try:
            return bus.request(name, command, timeout=timeout, **arguments)
        finally:
            self._idle.put(bus)
