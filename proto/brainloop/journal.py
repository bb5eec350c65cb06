"""An append-only file of one run's entries, from which a restarted service catches up."""

import logging
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import msgpack

from brainloop import wire

log = logging.getLogger(__name__)

FORMAT = 1


class Journal:
    """It outlives the process, not the power. Failing to write it costs the recovery, never the run."""

    def __init__(self, path: Path, run: str) -> None:
        self._path = path
        self._heading = {"format": FORMAT, "run": run}
        self._file: IO[bytes] | None = None

    def read(self) -> list[Any] | None:
        """The whole entries of this run, or None if it has no journal here."""
        entries: list[Any] = []
        with suppress(OSError, ValueError, msgpack.UnpackException), self._path.open("rb") as file:
            for entry in msgpack.Unpacker(file, strict_map_key=False):
                entries.append(entry)
        return entries[1:] if entries[:1] == [self._heading] else None

    def restart(self, entries: list[Any]) -> None:
        """Replace the content, and be ready to append."""
        self.close()
        partial = self._path.with_name(f"{self._path.name}.partial")
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(b"".join(map(wire.pack, [self._heading, *entries])))
            partial.replace(self._path)
            self._file = self._path.open("ab", buffering=0)
        except OSError as error:
            self._give_up(error)

    def append(self, entry: Any) -> None:
        try:
            if self._file is not None:
                self._file.write(wire.pack(entry))
        except OSError as error:
            self._give_up(error)

    def close(self) -> None:
        if self._file is not None:
            self._file.close()
        self._file = None

    def delete(self) -> None:
        self.close()
        with suppress(OSError):
            self._path.unlink()

    def _give_up(self, error: OSError) -> None:
        log.warning("Cannot write %s (%s), so this run would not survive a crash.", self._path, error.strerror)
        self.delete()
