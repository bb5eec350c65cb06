"""The folder that `brainloop keys` makes: the bus's key and allow-list, clients' keys, and the gateway's token."""

import json
import re
import secrets
from pathlib import Path
from typing import Any

import zmq

from brainloop.errors import BrainloopError
from brainloop.files import write_atomically
from brainloop.keys import FORMAT, ROLES, read_file
from brainloop.settings import unknown
from brainloop.text import decode_text

SHORTEST_TOKEN = 16


class Keyring:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.bus_file = folder / "bus.json"
        self._token_file = folder / "token"

    def client_file(self, name: str = "service") -> Path:
        return self.folder / f"{name}.key"

    def create(self) -> bool:
        """False if the keys were there already. They are never replaced."""
        if self.bus_file.exists():
            return False
        if any(self.folder.glob("*.key")):
            raise BrainloopError(f"{self.folder} holds keys of another bus. Choose an empty folder.")
        public, secret = _pair()
        bus = {"public": public, "secret": secret, "allowed": {}}
        for role in ("service", "game"):
            self._issue(bus, role, role)
        write_atomically(self._token_file, secrets.token_urlsafe(32).encode(), private=True)
        _write(self.bus_file, bus)
        return True

    def add(self, name: str, role: str) -> Path:
        bus = self.bus()
        if not re.fullmatch(r"[A-Za-z0-9_-]{1,64}", name):
            raise BrainloopError(f"{name!r:.80} cannot name a key. Use letters, digits, - and _.")
        if role not in ROLES:
            raise unknown("role", role, ROLES)
        if name in bus["allowed"]:
            raise BrainloopError(f"There is a key named {name} already. Revoke it first, or choose another name.")
        self._issue(bus, name, role)
        _write(self.bus_file, bus)
        return self.client_file(name)

    def revoke(self, name: str) -> None:
        bus = self.bus()
        if bus["allowed"].pop(name, None) is None:
            raise unknown("key", name, bus["allowed"])
        _write(self.bus_file, bus)

    def bus(self) -> dict[str, Any]:
        """Its key pair, and under `allowed` each client's public key and role."""
        bus = read_file(self.bus_file)
        try:
            sound = len(bus["secret"]) == 40 and all(
                len(client["public"]) == 40 and client["role"] in ROLES for client in bus["allowed"].values()
            )
        except (KeyError, TypeError, AttributeError):
            sound = False
        if not sound:
            raise BrainloopError(f"{self.bus_file} is damaged. Restore it, or make new keys in an empty folder.")
        return bus

    def token(self) -> str:
        try:
            token = decode_text(self._token_file.read_bytes()).strip()
        except OSError as error:
            raise BrainloopError(f"Cannot read {self._token_file}: {error.strerror}. Copy it here.") from error
        if not re.fullmatch(rf"[A-Za-z0-9_.~-]{{{SHORTEST_TOKEN},}}", token):
            raise BrainloopError(f"{self._token_file} must hold {SHORTEST_TOKEN} or more letters, digits, - or _.")
        return token

    def _issue(self, bus: dict[str, Any], name: str, role: str) -> None:
        public, secret = _pair()
        _write(self.client_file(name), {"role": role, "bus": bus["public"], "public": public, "secret": secret})
        bus["allowed"][name] = {"public": public, "role": role}


def _pair() -> tuple[str, str]:
    public, secret = zmq.curve_keypair()
    return public.decode(), secret.decode()


def _write(path: Path, fields: dict[str, Any]) -> None:
    write_atomically(path, json.dumps({"format": FORMAT, **fields}, indent=1).encode(), private=True)
