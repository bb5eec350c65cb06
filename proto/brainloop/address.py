"""Where the bus is: a host and four ports in a row."""

import os
import socket
import sys
from dataclasses import dataclass

from brainloop.errors import BrainloopError

DEFAULT_PORT = 7300


@dataclass(frozen=True)
class Address:
    host: str = "127.0.0.1"
    port: int = DEFAULT_PORT

    @classmethod
    def parse(cls, text: str | None = None) -> "Address":
        """From `host` or `host:port`; by default from BRAINLOOP_BUS, or else this machine."""
        text = text or os.environ.get("BRAINLOOP_BUS") or cls.host
        host, colon, port = text.strip().removeprefix("tcp://").partition(":")
        if not host or (colon and not (port.isdecimal() and 0 < int(port) < 65533)):
            raise BrainloopError(f"{text!r} is not a bus address. Write it as 127.0.0.1:{DEFAULT_PORT}.")
        return cls(host, int(port or DEFAULT_PORT))

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"

    @property
    def ports(self) -> range:
        return range(self.port, self.port + 4)

    @property
    def clock(self) -> str:
        return f"tcp://{self.host}:{self.port}"

    @property
    def publish(self) -> str:
        return f"tcp://{self.host}:{self.port + 1}"

    @property
    def subscribe(self) -> str:
        return f"tcp://{self.host}:{self.port + 2}"

    @property
    def games(self) -> str:
        """Like `subscribe`, with only the topics that a game's key may read."""
        return f"tcp://{self.host}:{self.port + 3}"

    def local(self, endpoint: str) -> str | None:
        """The same socket without TCP, for processes on the bus's own machine. Like loopback, it is no file."""
        return f"ipc://@brainloop-{endpoint.removeprefix('tcp://')}" if sys.platform == "linux" else None

    def nearest(self, endpoint: str) -> str:
        if local := self.local(endpoint):
            with socket.socket(socket.AF_UNIX) as probe:
                if probe.connect_ex(local.replace("ipc://@", "\0")) == 0:
                    return local
        return endpoint
