"""Folders of named files inside the data folder."""

import unicodedata
from pathlib import Path
from urllib.parse import quote, unquote

from brainloop.errors import BrainloopError
from brainloop.files import write_atomically
from brainloop.settings import unknown
from brainloop_gateway.errors import NotFound

MAX_FILE_NAME = 200


class Folder:
    """A name is any text. It is percent-encoded on disk, so none can leave the folder."""

    def __init__(self, path: Path, kind: str, suffix: str) -> None:
        self._path = path
        self._kind = kind
        self._suffix = suffix

    def names(self) -> list[str]:
        return sorted(unquote(file.stem) for file in self._path.glob(f"*{self._suffix}"))

    def __contains__(self, name: str) -> bool:
        return self._file(name).is_file()

    def read(self, name: str) -> bytes:
        return self._existing(name).read_bytes()

    def write(self, name: str, content: bytes) -> None:
        write_atomically(self._file(name), content)

    def delete(self, name: str) -> None:
        self._existing(name).unlink()

    def _existing(self, name: str) -> Path:
        if name not in self:
            raise NotFound(str(unknown(self._kind, name, self.names())))
        return self._file(name)

    def _file(self, name: str) -> Path:
        if not name.strip(". ") or not name.isprintable():
            raise BrainloopError(f"{name!r:.80} cannot name a {self._kind}. Use visible letters, digits and signs.")
        stem = quote(unicodedata.normalize("NFC", name), safe=" ")
        if len(stem) > MAX_FILE_NAME:
            raise BrainloopError(f"That name is too long for a {self._kind}. Choose a shorter one.")
        # A file that somebody copied into the folder has its name as it is.
        plain = (file for file in self._path.glob(f"*{self._suffix}") if file.stem == name)
        encoded = self._path / f"{stem}{self._suffix}"
        return encoded if encoded.exists() else next(plain, encoded)


class Store:
    def __init__(self, data: Path) -> None:
        self.models = Folder(data / "models", "model", ".model")
        self.scenarios = Folder(data / "scenarios", "scenario", ".yaml")
        self.subjects = Folder(data / "subjects", "subject", ".json")
