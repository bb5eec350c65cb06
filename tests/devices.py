"""Stand-ins for hardware: pseudo-terminals, and LSL outlets that conftest.py keeps on loopback."""

import os
import secrets
import select
import threading
import time
import tty
from contextlib import contextmanager, suppress

import numpy as np


class Terminal:
    """A serial device at a lasting path, as udev gives one, which can be unplugged and plugged in again."""

    def __init__(self, path):
        self.path = path
        self.plug()

    def plug(self):
        self.far, self._near = os.openpty()
        tty.setraw(self._near)
        os.set_blocking(self.far, False)
        self.path.symlink_to(os.ttyname(self._near))

    def unplug(self):
        if self.path.is_symlink():
            self.path.unlink()
            os.close(self.far)
            os.close(self._near)

    def read(self, timeout=0.02):
        return os.read(self.far, 1024) if select.select([self.far], [], [], timeout)[0] else b""


def packet(counter, counts, auxiliary=bytes(6), footer=0xC0):
    values = b"".join(int(count).to_bytes(3, signed=True) for count in counts)
    return bytes([0xA0, counter % 256]) + values + auxiliary + bytes([footer])


class CytonBoard(Terminal):
    """Answers the Cyton's commands. It streams `script` if there is one, and else noise at 250 packets a second."""

    def __init__(self, path, daisy=False, script=None):
        self._daisy, self._script = daisy, script
        self.commands = b""
        super().__init__(path)

    def plug(self):
        super().plug()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def unplug(self):
        self._stopping.set()
        self._thread.join()
        super().unplug()

    def _serve(self):
        rng, began, sent = np.random.default_rng(0), None, 0
        while not self._stopping.is_set():
            commands = self.read()
            self.commands += commands
            if b"s" in commands:
                began = None
            if b"v" in commands:
                daisy = b"On Daisy ADS1299 Device ID: 0x3E\n" if self._daisy else b""
                os.write(self.far, b"OpenBCI V3 8-16 channel\n" + daisy + b"$$$")
            if b"b" in commands and self._script:
                os.write(self.far, self._script)
            elif b"b" in commands:
                began, sent = time.monotonic(), 0
            while began is not None and sent < (time.monotonic() - began) * 250:
                with suppress(BlockingIOError):
                    os.write(self.far, packet(sent, rng.normal(0, 500, 8)))
                sent += 1


def lsl_name():
    return f"test-{secrets.token_hex(4)}"


def eeg_outlet(name, channels=(("Cz", "EEG", "microvolts"),), source_id=None):
    import pylsl

    info = pylsl.StreamInfo(name, "EEG", len(channels), 100, "double64", source_id or lsl_name())
    described = info.desc().append_child("channels")
    for channel in channels:
        entry = described.append_child("channel")
        for key, value in zip(("label", "type", "unit"), channel, strict=True):
            entry.append_child_value(key, value)
    return pylsl.StreamOutlet(info)


@contextmanager
def streaming(outlet, row, clock_offset=0.0):
    """Pushes one row 100 times a second, with exact stamps. Yields the first stamp."""
    import pylsl

    began, stopping = pylsl.local_clock(), threading.Event()

    def push():
        sent = 0
        while not stopping.wait(0.03):
            while sent < (pylsl.local_clock() - began) * 100:
                outlet.push_sample(row, began + sent / 100 + clock_offset)
                sent += 1

    thread = threading.Thread(target=push, daemon=True)
    thread.start()
    try:
        yield began
    finally:
        stopping.set()
        thread.join()
