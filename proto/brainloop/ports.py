"""Opens serial and parallel ports. Their paths come over the network, so nothing else may be opened."""

import os
import stat
from pathlib import Path
from typing import Any

from brainloop.errors import BrainloopError


def require_device(path: str) -> None:
    if os.name == "nt" and path.upper().startswith("COM") and path[3:].isdecimal():
        return
    try:
        mode = Path(path).stat().st_mode
    except (OSError, ValueError):
        raise BrainloopError(
            f"There is no port {path!r:.80}. Plug the device in, or see `brainloop devices`."
        ) from None
    if not stat.S_ISCHR(mode):
        raise BrainloopError(f"{path!r:.80} is not a device. Name a port, such as /dev/ttyUSB0.")


def open_serial(path: str, baud: int) -> Any:
    import serial

    require_device(path)
    try:
        return serial.Serial(path, baud, timeout=0.05, write_timeout=0.5, exclusive=True)
    except (OSError, ValueError) as error:
        raise BrainloopError(
            f"Cannot open the serial port {path}: {error}. "
            "Close other programs that use it, and check that you are in its group (often dialout)."
        ) from error
