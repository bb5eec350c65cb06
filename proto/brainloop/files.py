"""Writing files so that a crash leaves the old one or the new one, never half of either."""

import os
import secrets
from contextlib import suppress
from pathlib import Path

from brainloop.errors import BrainloopError


def write_atomically(path: Path, content: bytes, private: bool = False) -> None:
    partial = path.parent / f".{secrets.token_hex(6)}.partial"
    try:
        if path.exists() and not path.is_file():  # Such as /dev/stdout, which must not be replaced.
            path.write_bytes(content)
            return
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.touch(0o600 if private else 0o666)
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        with suppress(OSError):
            partial.unlink()
        raise BrainloopError(f"Cannot write {path}: {error.strerror}. Choose another place.") from error
