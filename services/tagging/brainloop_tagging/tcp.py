"""OpenViBE's TCP Tagging, so that stimulus programs written for it work unchanged."""

import selectors
import socket
import struct
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from brainloop.client import Bus
from brainloop.messages import Stim

TAG = struct.Struct("<QQQ")
FIXED_POINT, STAMP_ON_ARRIVAL = 1, 4
MAX_CLIENTS = 64
PLAUSIBLE_SECONDS = 5.0


@dataclass
class Client:
    unread: bytes = b""
    warned: bool = False


def age_of(flags: int, stamp: int) -> float:
    """Seconds since the tag's time. The protocol has no clock of its own: stamps are on this computer's."""
    if stamp == 0 or flags & STAMP_ON_ARRIVAL:
        return 0.0
    if flags & FIXED_POINT:
        return time.monotonic() - stamp / 2**32
    return time.time() - stamp / 1000  # Clients up to OpenViBE 2.0.


class TcpTagging:
    def __init__(self, address: str, bus: Bus, report: Callable[[str], None]) -> None:
        host, _, port = address.rpartition(":")
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        self._server = socket.create_server((host.strip("[]"), int(port)), family=family)
        self._server.setblocking(False)
        self._bus = bus
        self._report = report
        self._selector = selectors.DefaultSelector()
        self._selector.register(self._server, selectors.EVENT_READ)

    def serve(self, stopping: threading.Event) -> None:
        while not stopping.is_set():
            for key, _ in self._selector.select(0.05):
                if key.fileobj is self._server:
                    self._accept()
                elif isinstance(key.fileobj, socket.socket):
                    self._receive(key.fileobj, key.data)

    def close(self) -> None:
        for key in list(self._selector.get_map().values()):
            if isinstance(key.fileobj, socket.socket):
                key.fileobj.close()
        self._selector.close()

    def _accept(self) -> None:
        with suppress(OSError):  # The client gave up meanwhile.
            connection, _ = self._server.accept()
            if len(self._selector.get_map()) > MAX_CLIENTS:
                connection.close()
                self._report(f"TCP Tagging takes {MAX_CLIENTS} clients at once. Close the connections not in use.")
            else:
                self._selector.register(connection, selectors.EVENT_READ, Client())

    def _receive(self, connection: socket.socket, client: Client) -> None:
        try:
            data = connection.recv(4096)
        except OSError:
            data = b""
        client.unread += data
        whole = len(client.unread) - len(client.unread) % TAG.size
        tags, client.unread = list(TAG.iter_unpack(client.unread[:whole])), client.unread[whole:]
        now, ages = self._bus.now(), [age_of(flags, stamp) for flags, _, stamp in tags]
        if any(flags > 7 for flags, _, _ in tags) or (not data and client.unread):
            self._report("A TCP Tagging client sent something else than tags. Send three little-endian u64 for each.")
            data = b""
        for (flags, code, _), age in zip(tags, ages, strict=True):
            if flags > 7:
                break
            if abs(age) > PLAUSIBLE_SECONDS:
                age = 0.0
                if not client.warned:
                    client.warned = True
                    self._report(
                        "A TCP Tagging client's times are not on this computer's clock, so its tags are stamped on "
                        "arrival. Run it on this computer, or send 0 as the time."
                    )
            self._bus.publish(Stim(code=code, time=now - age))
        if not data:
            self._selector.unregister(connection)
            connection.close()
