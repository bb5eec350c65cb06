"""A VRPN Analog and Button server, in both connection modes. Its methods belong to its event loop."""

import asyncio
import re
import socket
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from brainloop_bridge import vrpn_wire as wire

MAX_CLIENTS = 64
MAX_UNSENT_BYTES = 2**20
GREETING_SECONDS = 10


@dataclass
class Device:
    name: str
    buttons: list[bool]
    channels: Sequence[float] = field(default_factory=list)


class VrpnServer(asyncio.DatagramProtocol):
    def __init__(self, devices: list[Device]) -> None:
        self.devices = devices
        self.clients: set[asyncio.StreamWriter] = set()
        self._connections = 0
        self._calls: dict[tuple[str, int], asyncio.Task[None]] = {}

    async def listen(self, host: str, port: int) -> None:
        self._listener = await asyncio.start_server(self._serve, host, port, family=socket.AF_INET)
        try:
            await asyncio.get_running_loop().create_datagram_endpoint(lambda: self, (host, port), family=socket.AF_INET)
        except OSError:
            self._listener.close()
            raise

    def set_analog(self, device: int, values: Sequence[float]) -> None:
        self.devices[device].channels = values
        self._send_to_all(wire.message(device, wire.ANALOG, wire.analog(values)))

    def set_button(self, device: int, button: int, pressed: bool) -> None:
        buttons = self.devices[device].buttons
        if 0 <= button < len(buttons) and buttons[button] != pressed:
            buttons[button] = pressed
            self._send_to_all(wire.message(device, wire.CHANGE, wire.change(button, pressed)))

    def datagram_received(self, data: bytes, address: tuple[Any, ...]) -> None:
        # Whatever host the datagram names, only its sender is called back.
        match = re.fullmatch(rb"\S+ (\d{1,5})\0*", data)
        if match and 1024 <= int(match[1]) < 65536 and len(self._calls) < MAX_CLIENTS:
            client = (address[0], int(match[1]))
            if client not in self._calls:
                self._calls[client] = asyncio.create_task(self._call_back(client))

    async def _call_back(self, client: tuple[str, int]) -> None:
        with suppress(OSError):
            await self._serve(*await asyncio.wait_for(asyncio.open_connection(*client), GREETING_SECONDS))
        del self._calls[client]

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._connections += 1
        with suppress(OSError, asyncio.IncompleteReadError):
            if self._connections <= MAX_CLIENTS:
                writer.write(wire.COOKIE)
                cookie = await asyncio.wait_for(reader.readexactly(len(wire.COOKIE)), GREETING_SECONDS)
                if cookie.startswith(wire.MAJOR_VERSION):
                    writer.write(self._introduction())
                    self.clients.add(writer)
                    await self._answer_pings(reader, writer)
        self._connections -= 1
        self.clients.discard(writer)
        writer.close()

    def _introduction(self) -> bytes:
        parts = [wire.message(kind, wire.NAMES_TYPE, wire.name(text)) for kind, text in enumerate(wire.TYPE_NAMES)]
        for number, device in enumerate(self.devices):
            parts.append(wire.message(number, wire.NAMES_SENDER, wire.name(device.name)))
            parts.append(wire.message(number, wire.STATES, wire.states(device.buttons)))
            # Some clients ignore States.
            held = [button for button, pressed in enumerate(device.buttons) if pressed]
            parts += [wire.message(number, wire.CHANGE, wire.change(button, True)) for button in held]
            if device.channels:
                parts.append(wire.message(number, wire.ANALOG, wire.analog(device.channels)))
        return b"".join(parts)

    async def _answer_pings(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        names: dict[int, dict[int, str]] = {wire.NAMES_SENDER: {}, wire.NAMES_TYPE: {}}
        ours = {device.name: number for number, device in enumerate(self.devices)}
        while True:
            length, _, _, sender, kind, _ = wire.HEADER.unpack(await reader.readexactly(wire.HEADER.size))
            if not wire.HEADER.size <= length <= wire.MAX_MESSAGE_BYTES:
                return
            payload = await reader.readexactly(wire.padded(length) - wire.HEADER.size)
            if kind in names and 0 <= sender < wire.MAX_IDS:
                names[kind][sender] = wire.read_name(payload)
            elif names[wire.NAMES_TYPE].get(kind) == wire.PING_NAME and names[wire.NAMES_SENDER].get(sender) in ours:
                _send(writer, wire.message(ours[names[wire.NAMES_SENDER][sender]], wire.PONG))

    def _send_to_all(self, message: bytes) -> None:
        for writer in self.clients:
            _send(writer, message)


def _send(writer: asyncio.StreamWriter, message: bytes) -> None:
    if writer.transport.get_write_buffer_size() > MAX_UNSENT_BYTES:
        writer.transport.abort()  # It has stopped reading, and will reconnect by itself.
    elif not writer.is_closing():
        writer.write(message)
