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
        status = Path(path).stat()
    except (OSError, ValueError):
        raise BrainloopError(
            f"There is no port {path!r:.80}. Plug the device in, or see `brainloop devices`."
        ) from None
    if not stat.S_ISCHR(status.st_mode) or not _may_be_a_port(status.st_rdev):
        raise BrainloopError(f"{path!r:.80} is not a device with a port. Name one, such as /dev/ttyUSB0.")


def _may_be_a_port(device: int) -> bool:
    """Merely opening some devices has an effect, such as starting a watchdog. Linux says what each is."""
    subsystem = Path(f"/sys/dev/char/{os.major(device)}:{os.minor(device)}/subsystem")
    return not subsystem.exists() or subsystem.resolve().name in ("tty", "ppdev")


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
