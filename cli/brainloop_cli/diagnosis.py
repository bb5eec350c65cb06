"""What `brainloop doctor` checks."""

import socket
import time
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from brainloop.address import Address
from brainloop.client import Bus
from brainloop.errors import BrainloopError, NoAnswer
from brainloop.messages import Heartbeat
from brainloop_cli.child import SERVICES

LISTEN_SECONDS = 2.5
SLOWEST_ROUND_TRIP = 0.004
"""The offset can be wrong by half the round trip, and a tag should be good to 2 ms."""


class Finding(NamedTuple):
    check: str
    ok: bool
    text: str


def examine(address: Address, key: Path | None) -> Iterator[Finding]:
    if closed := [f"port {port} ({reason})" for port in address.ports if (reason := _refusal(address.host, port))]:
        remedy = "Check that the bus runs with a --listen address that this machine reaches, and the firewall."
        yield Finding("reachability", False, f"Cannot reach {address.host} on {closed[0]}. {remedy}")
        return
    yield Finding("reachability", True, f"{address.host} answers on ports {address.port} to {address.ports[-1]}.")
    try:
        bus = Bus(str(address), key=key, name="doctor")
    except NoAnswer:
        cause = (
            "refuses this key, or uses none. Copy service.key" if key else "needs a key. Give --keys with service.key"
        )
        yield Finding("keys", False, f"The bus is reachable but {cause} from the bus's machine.")
        return
    with bus:
        yield Finding("keys", True, "The bus accepts this key." if key else "The bus needs no key.")
        yield _clock("This machine", bus.now() - time.monotonic(), bus.clock.round_trip)
        beats = _listen(bus)
    release = version("brainloop")
    for kind in SERVICES:
        if kind != "bus" and not any(name.partition("-")[0] == kind for name in beats):
            yield Finding("services", False, f"No {kind} service is on the bus. Run `brainloop serve {kind}`.")
    for name, beat in sorted(beats.items()):
        if beat.version == release:
            yield Finding("versions", True, f"{name} runs {release}.")
        else:
            yield Finding("versions", False, f"{name} runs {beat.version}, this machine {release}. Install the same.")
        yield _clock(name, beat.clock_offset, beat.clock_round_trip)


def check_alive(address: Address, key: Path | None, service: str) -> Iterator[Finding]:
    try:
        with Bus(str(address), key=key, name="doctor") as bus:
            if service != "bus":
                bus.request(service, "ping")
    except BrainloopError as error:
        yield Finding("services", False, str(error))
    else:
        yield Finding("services", True, f"{service} answers.")


def _listen(bus: Bus) -> dict[str, Heartbeat]:
    bus.subscribe("heartbeat")
    beats, deadline = {}, time.monotonic() + LISTEN_SECONDS
    while (left := deadline - time.monotonic()) > 0:
        if isinstance(message := bus.receive(left), Heartbeat):
            beats[message.service] = message
    return beats


def _clock(who: str, offset: float, round_trip: float) -> Finding:
    text = f"{who}: offset {offset:+.4f} s, known to {round_trip * 500:.2f} ms."
    if round_trip > SLOWEST_ROUND_TRIP:
        return Finding("clock", False, f"{text} That is too coarse for tags: use a wired network and an idle machine.")
    return Finding("clock", True, text)


def _refusal(host: str, port: int) -> str | None:
    try:
        socket.create_connection((host, port), timeout=2).close()
    except OSError as error:
        return (error.strerror or "no answer").lower()
    return None
