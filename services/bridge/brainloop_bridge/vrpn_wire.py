"""The bytes of VRPN 07.xx. All numbers are big-endian."""

import struct
import time
from collections.abc import Sequence

COOKIE = b"vrpn: ver. 07.38  0".ljust(24, b"\0")
MAJOR_VERSION = COOKIE[:14]
HEADER = struct.Struct(">IIIiiI")
MAX_MESSAGE_BYTES = 64_000
MAX_IDS = 2000
# Clients do not check these two, and overrun their arrays.
MAX_CHANNELS = 128
MAX_BUTTONS = 256

NAMES_SENDER, NAMES_TYPE = -1, -2
ANALOG, CHANGE, STATES, PONG = range(4)
TYPE_NAMES = ("vrpn_Analog Channel", "vrpn_Button Change", "vrpn_Button States", "vrpn_Base pong_message")
PING_NAME = "vrpn_Base ping_message"


def padded(length: int) -> int:
    return length + -length % 8


def message(sender: int, kind: int, payload: bytes = b"", when: float | None = None) -> bytes:
    seconds, microseconds = divmod(round((time.time() if when is None else when) * 1e6), 10**6)
    header = HEADER.pack(HEADER.size + len(payload), seconds, microseconds, sender, kind, 0)
    return header + payload.ljust(padded(len(payload)), b"\0")


def name(text: str) -> bytes:
    return struct.pack(">I", len(text) + 1) + text.encode() + b"\0"


def read_name(payload: bytes) -> str:
    return payload[4:].partition(b"\0")[0][:95].decode(errors="replace")


def analog(values: Sequence[float]) -> bytes:
    values = values[:MAX_CHANNELS]
    return struct.pack(f">{len(values) + 1}d", len(values), *values)


def change(button: int, pressed: bool) -> bytes:
    return struct.pack(">ii", button, pressed)


def states(pressed: Sequence[bool]) -> bytes:
    return struct.pack(f">{len(pressed) + 1}i", len(pressed), *pressed)
