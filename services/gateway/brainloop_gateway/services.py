"""The gateway's view of the other services: their health, and commands to them."""

import time
from queue import Empty, SimpleQueue
from typing import Any

from pydantic import BaseModel

from brainloop.address import Address
from brainloop.client import Bus
from brainloop.errors import NoAnswer
from brainloop.messages import Heartbeat

PIPELINE = ("processing", "tagging", "acquisition", "games")
"""In the order of starting: each is ready before those that feed it."""
FOLLOWERS = ["tagging", "processing"]
SILENCE_SECONDS = 5.0


class ServiceStatus(BaseModel):
    name: str
    alive: bool
    version: str | None = None
    run: str | None = None
    lost: int = 0
    """Messages that never reached it."""
    malformed: int = 0
    status: dict[str, Any] = {}


class Services:
    def __init__(self, address: Address) -> None:
        self._address = address
        self._beats: dict[str, tuple[float, Heartbeat]] = {}
        self._idle: SimpleQueue[Bus] = SimpleQueue()

    def hear(self, beat: Heartbeat) -> None:
        if beat.service in (*PIPELINE, "gateway"):
            self._beats[beat.service] = (time.monotonic(), beat)

    def instance(self, name: str) -> str | None:
        """The id of the process that now provides a service."""
        at, beat = self._beats.get(name, (0.0, None))
        return beat.sender if beat and time.monotonic() - at < SILENCE_SECONDS else None

    def statuses(self) -> list[ServiceStatus]:
        # The gateway hears its own heartbeat only through the broker.
        statuses = [ServiceStatus(name="bus", alive=self.instance("gateway") is not None)]
        for name in sorted((*PIPELINE, "gateway")):
            fields = vars(self._beats[name][1]) if name in self._beats else {}
            statuses.append(ServiceStatus(name=name, alive=name == "gateway" or bool(self.instance(name)), **fields))
        return statuses

    def ask(self, service: str, command: str, timeout: float = 30, **arguments: Any) -> Any:
        """Safe from any thread: each call has a connection to itself."""
        if self.instance(service) is None:
            raise NoAnswer(f"The {service} service is not running. Start it, or wait until it is back.")
        try:
            bus = self._idle.get_nowait()
        except Empty:
            bus = Bus(str(self._address), name="gateway")
        try:
            return bus.request(service, command, timeout=timeout, **arguments)
        finally:
            self._idle.put(bus)
