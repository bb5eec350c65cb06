"""Sends hardware tags from a thread of its own, so that no pulse ever holds up the service."""

import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, PriorityQueue
from typing import NamedTuple

from brainloop.client import Bus
from brainloop.errors import BrainloopError
from brainloop.messages import Hold
from brainloop.ports import open_serial, require_device
from brainloop_tagging.settings import Settings

PPCLAIM, PPRELEASE, PPWDATA = 0x708B, 0x708C, 0x40017086
MAX_WAITING = 1000
CHECK_SECONDS = 0.5


class Box(NamedTuple):
    baud: int
    host_ends_pulse: bool = True
    pulse: float = 0.008
    boot_seconds: float = 0.0


BOXES = {
    "triggerbox": Box(115_200),
    "triggerbox-plus": Box(2_000_000),
    "biosemi": Box(115_200, host_ends_pulse=False),
    "mmbt-s": Box(9600, host_ends_pulse=False),
    "mmbt-s-simple": Box(9600),
    "arduino": Box(115_200, boot_seconds=2.0),
    "parallel": Box(0),
}


class SerialLines:
    def __init__(self, path: str, baud: int) -> None:
        self._port = open_serial(path, baud)

    def set(self, byte: int) -> None:
        self._port.write(bytes([byte]))

    def check(self) -> None:
        self._port.read(self._port.in_waiting)  # Fails once the device has gone.

    def close(self) -> None:
        self._port.close()


class ParallelLines:
    """Pins 2 to 9, through Linux's ppdev."""

    def __init__(self, path: str) -> None:
        require_device(path)
        self._file = -1
        try:
            self._file = os.open(path, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
            self._control(PPCLAIM)
        except OSError as error:
            if self._file >= 0:
                os.close(self._file)
            raise BrainloopError(
                f"Cannot claim {path} as a parallel port: {error.strerror}. "
                "Load the ppdev module, join the group lp, and name a port such as /dev/parport0."
            ) from error

    def set(self, byte: int) -> None:
        self._control(PPWDATA, bytes([byte]))

    def check(self) -> None:
        """A parallel port cannot tell whether its cable is in."""

    def close(self) -> None:
        with suppress(OSError):
            self._control(PPRELEASE)
        os.close(self._file)

    def _control(self, request: int, argument: bytes | int = 0) -> None:
        import fcntl

        fcntl.ioctl(self._file, request, argument)


class Pulser:
    def __init__(self, settings: Settings, bus: Bus, report: Callable[[str], None]) -> None:
        self.sent = 0
        self.skipped = 0
        self._settings = settings
        self._box = BOXES[settings.box]
        self._bus = bus
        self._report = report
        self._waiting: PriorityQueue[tuple[float, int]] = PriorityQueue()
        self._last_time: float | None = None
        self._lines: SerialLines | ParallelLines | None = self._open()
        self._hold(None)  # The process before this one may have left the game paused.

    def send(self, code: int, at: float) -> None:
        """Tags of one instant share the first one's pulse."""
        if at != self._last_time:
            self._last_time = at
            if self._waiting.qsize() < MAX_WAITING:
                self._waiting.put((at, self._settings.byte_of(code)))
            else:
                self._skip()

    def serve(self, stopping: threading.Event) -> None:
        while not stopping.is_set():
            try:
                if self._lines is None:
                    self._lines = self._open()
                    self._hold(None)
                self._lines.check()
                self._send_next(self._lines)
            except (OSError, BrainloopError):
                reason = (
                    f"The trigger box on {self._settings.port} is lost. Plug it in; the run goes on when it is back."
                )
                if self._lines is not None:
                    self._report(reason)
                    with suppress(OSError):
                        self._lines.close()
                    self._lines = None
                self._hold(reason)
                stopping.wait(CHECK_SECONDS)

    def close(self) -> None:
        if self._lines is None:
            self._hold(None)
        else:
            self._lines.close()

    def _send_next(self, lines: SerialLines | ParallelLines) -> None:
        try:
            at, byte = self._waiting.get(timeout=0.1)
        except Empty:
            return
        early = at - self._bus.now()
        if early > 0.01:  # An earlier tag may still come.
            self._waiting.put((at, byte))
            return time.sleep(0.005)
        if -early > self._settings.window:  # It would mark the wrong moment.
            return self._skip()
        time.sleep(max(early, 0))
        seconds = self._settings.pulse or self._box.pulse
        lines.set(byte)
        self.sent += 1
        time.sleep(seconds)
        if self._box.host_ends_pulse:
            lines.set(0)
        time.sleep(seconds)

    def _open(self) -> SerialLines | ParallelLines:
        settings = self._settings
        assert settings.port is not None
        parallel = settings.box == "parallel"
        lines = (
            ParallelLines(settings.port) if parallel else SerialLines(settings.port, settings.baud or self._box.baud)
        )
        time.sleep(self._box.boot_seconds)
        if self._box.host_ends_pulse:
            lines.set(0)
        return lines

    def _skip(self) -> None:
        self.skipped += 1
        self._report(
            "A hardware tag was left out, as it could not be sent in time. Send fewer tags, or shorter pulses."
        )

    def _hold(self, reason: str | None) -> None:
        self._bus.publish(Hold(key="trigger-box", reason=reason))
