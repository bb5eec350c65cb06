"""The OpenBCI Cyton, with or without its Daisy, on its USB dongle."""

import time
from collections import deque
from contextlib import suppress
from typing import Any

import numpy as np

from brainloop.errors import BrainloopError
from brainloop.ports import open_serial
from brainloop_acquisition.cyton_packets import Packets
from brainloop_acquisition.driver import AmplifierSettings, Block, Driver, Layout, Unplugged, rename

BAUD = 115_200
DONGLE = (0x0403, 0x6015)
RESET_SECONDS = 5.0
VOLTS_PER_COUNT = 4.5 / 24 / (2**23 - 1)  # A reset sets the gain to 24.
MONTAGE = "Fp1 Fp2 C3 C4 P7 P8 O1 O2 F7 F8 F3 F4 T7 T8 P3 P4".split()  # noqa: SIM905
PINS = ["A5", "A6", "A7"]


class Cyton(Driver):
    """An OpenBCI Cyton: 8 channels at 250 Hz or, with the Daisy, 16 at 125 Hz."""

    name = "cyton"

    class Settings(AmplifierSettings):
        port: str | None = None
        """Such as /dev/ttyUSB0. By default, the only dongle."""
        channels: list[str] | None = None
        """Where the electrodes are. By default, OpenBCI's montage."""

    _port: Any = None

    def open(self) -> Layout:
        path = self.settings.port or _only_dongle()
        self._port = open_serial(path, BAUD)
        try:
            daisy = b"Daisy" in self._reset(path)
            names = rename(MONTAGE[: 16 if daisy else 8], self.settings.channels)
            if (self.settings.trigger or "").strip().upper() in PINS:
                self._port.write(b"/2")  # The analogue pins take the accelerometer's place.
            self._port.write(b"b")
        except OSError as error:
            raise BrainloopError(f"The Cyton on {path} went away ({error}). Plug its dongle in again.") from error
        self._packets = Packets(daisy)
        self._samples: deque[tuple[int, list[int]]] = deque()
        self._next: int | None = None
        self._scales = np.r_[np.full(len(names), VOLTS_PER_COUNT), np.ones(len(PINS))]
        return Layout(125.0 if daisy else 250.0, names + PINS, PINS)

    def read(self, timeout: float) -> Block | None:
        deadline = time.monotonic() + timeout
        while not self._samples:
            if time.monotonic() > deadline:
                return None
            try:
                data = self._port.read(1)
                self._samples.extend(self._packets.add(data + self._port.read(self._port.in_waiting)))
            except OSError as error:
                raise Unplugged(f"The port {self._port.port} has gone.") from error
        first, rows = self._samples[0][0], list[list[int]]()
        while self._samples and self._samples[0][0] == first + len(rows):
            rows.append(self._samples.popleft()[1])
        lost = 0 if self._next is None else first - self._next
        self._next = first + len(rows)
        return Block(np.array(rows) * self._scales, lost)

    def close(self) -> None:
        port, self._port = self._port, None
        if port is not None:
            with suppress(OSError):
                port.write(b"s")
            port.close()

    def _reset(self, path: str) -> bytes:
        self._port.write(b"s")  # It may still be streaming for a program that crashed.
        self._port.read(4096)
        self._port.write(b"v")
        reply, deadline = b"", time.monotonic() + RESET_SECONDS
        while b"$$$" not in reply.partition(b"OpenBCI")[2]:
            if time.monotonic() > deadline:
                raise BrainloopError(
                    f"No Cyton answers on {path}. Switch it to PC and its dongle to GPIO 6, and check the battery."
                )
            reply += self._port.read(256)
        return reply


def _only_dongle() -> str:
    from serial.tools.list_ports import comports

    paths = [port.device for port in comports() if (port.vid, port.pid) == DONGLE]
    if len(paths) != 1:
        raise BrainloopError(f"{len(paths) or 'No'} Cyton dongles were found. Plug one in, or give the setting port.")
    return str(paths[0])
