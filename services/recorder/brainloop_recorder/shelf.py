"""The recordings folder. A recording's name is its path inside it."""

import hashlib
import itertools
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from brainloop.errors import BrainloopError
from brainloop.messages import Run
from brainloop_recordings import journal

NO_SUBJECT = "anonymous"
MAX_NAME_BYTES = 120
MAX_PIECE_BYTES = 4 * 2**20


class Shelf:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def place_for(self, run: Run) -> tuple[Path, bool]:
        """A run's file, and whether it has been begun. No other file's name is ever given."""
        stem = folder_name(run.id)
        folder = self.folder / folder_name(run.subject or NO_SUBJECT) / stem
        for number in itertools.count(1):
            path = folder / (f"{stem}.xdf" if number == 1 else f"{stem}-{number}.xdf")
            if not os.path.lexists(path):
                break
            if path.is_file() and (journal.about(path) or {}).get("run") == run.id:
                return path, True
        return path, False

    def name_of(self, path: Path) -> str:
        return path.relative_to(self.folder).as_posix()

    def path_of(self, name: str) -> Path:
        parts = name.split("/")
        plain = name.isprintable() and "\\" not in name and len(name) < 1000
        if not plain or any(not part or part.startswith(".") or len(part.encode()) > 200 for part in parts):
            raise BrainloopError(f"{name!r:.80} cannot name a recording. Use a short path such as ann/day1.edf.")
        path = self.folder / name
        if not path.resolve().is_relative_to(self.folder.resolve()):
            raise BrainloopError(f"{name!r:.80} leads out of the recordings folder. Copy the file into it.")
        return path

    def listing(self) -> list[dict[str, Any]]:
        """The newest first."""
        found = []
        for folder, _, files in os.walk(self.folder):
            for path in (Path(folder, file) for file in files):
                try:
                    if self.path_of(self.name_of(path)).is_file():
                        found.append(self._describe(path))
                except (BrainloopError, OSError):
                    continue  # Hidden, or gone since the folder was read.
        return sorted(found, key=lambda entry: (entry["date"], entry["name"]), reverse=True)

    def read(self, name: str, offset: int, count: int) -> bytes:
        with _explaining(f"read {name}"), self.path_of(name).open("rb") as file:
            file.seek(offset)
            return file.read(max(0, min(count, MAX_PIECE_BYTES)))

    def write(self, upload: str, offset: int, content: bytes) -> None:
        with _explaining("store the upload"):
            self.folder.mkdir(parents=True, exist_ok=True)
            with self._partial(upload).open("r+b" if offset else "wb") as file:
                file.seek(offset)
                file.write(content)
                file.flush()
                os.fsync(file.fileno())

    def keep(self, upload: str, name: str) -> dict[str, Any] | None:
        """Give an upload its name, or None if that is taken."""
        path = self.path_of(name)
        with _explaining(f"store {name}"):
            path.parent.mkdir(parents=True, exist_ok=True)
            try:
                path.open("xb").close()  # Claims the name, also against another stack.
            except FileExistsError:
                return None
            self._partial(upload).replace(path)
            return self._describe(path)

    def discard(self, upload: str) -> None:
        with _explaining("remove the upload"):
            self._partial(upload).unlink(missing_ok=True)

    def _partial(self, upload: str) -> Path:
        return self.folder / f".{folder_name(upload)}.partial"

    def _describe(self, path: Path) -> dict[str, Any]:
        status = path.stat()
        about = (journal.about(path) if path.suffix == ".xdf" else None) or {}
        texts = {key: value for key, value in about.items() if isinstance(value, str)}
        changed = datetime.fromtimestamp(status.st_mtime).astimezone().isoformat(timespec="seconds")
        known = {key: texts.get(key) for key in ("subject", "run", "game")}
        return {"name": self.name_of(path), **known, "size": status.st_size, "date": texts.get("date", changed)}


def folder_name(text: str) -> str:
    """The text where any file system takes it, and else its plain part with a digest that keeps it distinct."""
    text = unicodedata.normalize("NFC", text)
    plain = re.sub(r"[^\w .,()+-]+", "_", text).encode()[:MAX_NAME_BYTES].decode(errors="ignore").strip(" .-")
    if plain == text and not re.fullmatch(r"(?i)con|prn|aux|nul|(com|lpt)\d", plain):
        return text
    return f"{plain}-{hashlib.sha256(text.encode(errors='replace')).hexdigest()[:8]}".lstrip("-")


@contextmanager
def _explaining(action: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise BrainloopError(f"Cannot {action}: {error.strerror}. Check the name and the recorder's disk.") from error
