"""CURVE keys: what a client holds, and what each role may do."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import zmq

from brainloop.errors import BrainloopError

FORMAT = 1
GAME_TOPICS = ("decision", "control", "run")


@dataclass(frozen=True)
class Role:
    """None means every topic."""

    reads: tuple[str, ...] | None
    writes: tuple[str, ...] | None


ROLES = {
    "service": Role(None, None),
    "stimulus": Role(GAME_TOPICS, ("stim", "hold")),
    "game": Role(GAME_TOPICS, ()),
}


def permits(topics: tuple[str, ...] | None, frame: bytes) -> bool:
    return topics is None or frame.startswith(tuple(f"{topic}.".encode() for topic in topics))


@dataclass(frozen=True)
class Key:
    role: str
    bus: str
    """The bus's public key."""
    public: str
    secret: str

    @classmethod
    def load(cls, path: str | Path) -> "Key":
        fields = read_file(Path(path))
        try:
            key = cls(fields["role"], fields["bus"], fields["public"], fields["secret"])
            if key.role not in ROLES or any(len(text.encode()) != 40 for text in (key.bus, key.public, key.secret)):
                raise KeyError
        except (KeyError, AttributeError, TypeError):
            raise BrainloopError(f"{path} is not a client's key. Use service.key or game.key.") from None
        return key

    @classmethod
    def from_environment(cls) -> "Key | None":
        return cls.load(path) if (path := os.environ.get("BRAINLOOP_KEY")) else None

    def secure(self, socket: zmq.Socket) -> None:
        socket.curve_serverkey = self.bus.encode()
        socket.curve_publickey = self.public.encode()
        socket.curve_secretkey = self.secret.encode()


def read_file(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            fields = json.loads(file.read(2**20))
        if fields["format"] != FORMAT:
            raise BrainloopError(f"{path} was made by a later release. Upgrade brainloop.")
    except OSError as error:
        raise BrainloopError(f"Cannot read {path}: {error.strerror}. Make keys with `brainloop keys`.") from error
    except (ValueError, KeyError, TypeError) as error:
        raise BrainloopError(f"{path} is not a key file. Copy it again from `brainloop keys`.") from error
    return fields
