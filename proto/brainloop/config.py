"""What a service needs to know about its stack. It travels in environment variables."""

import ipaddress
import os
from dataclasses import dataclass
from pathlib import Path

from brainloop.address import Address
from brainloop.errors import BrainloopError

DEFAULT_HTTP_PORT = 8300
LOOPBACK = "127.0.0.1"


def default_data_folder() -> Path:
    from platformdirs import user_data_path

    return Path(os.environ.get("BRAINLOOP_DATA") or user_data_path("brainloop", appauthor=False))


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


@dataclass(frozen=True)
class Config:
    bus: Address
    http_port: int
    data: Path
    replay_folder: Path
    """The only folder whose files may be replayed."""
    listen: str = LOOPBACK
    """Where the bus and the gateway listen."""
    keys: Path | None = None
    instance: str = ""
    """Tells this acquisition or processing service from others on the bus."""
    allowed_hosts: tuple[str, ...] = ()
    allowed_origins: tuple[str, ...] = ()
    tls_certificate: Path | None = None
    tls_key: Path | None = None

    @classmethod
    def from_environment(cls) -> "Config":
        data, port = default_data_folder(), _variable("PORT") or str(DEFAULT_HTTP_PORT)
        if not port.isdecimal() or not 0 < int(port) < 65536:
            raise BrainloopError(f"BRAINLOOP_PORT={port} is not a port. Give a number from 1 to 65535.")
        return cls(
            bus=Address.parse(),
            http_port=int(port),
            data=data,
            replay_folder=_path("REPLAY_FOLDER") or data / "recordings",
            listen=_variable("LISTEN") or LOOPBACK,
            keys=_path("KEYS"),
            instance=_variable("INSTANCE"),
            allowed_hosts=tuple(_variable("ALLOWED_HOSTS").replace(",", " ").split()),
            allowed_origins=tuple(_variable("ALLOWED_ORIGINS").replace(",", " ").split()),
            tls_certificate=_path("TLS_CERTIFICATE"),
            tls_key=_path("TLS_KEY"),
        )

    def environment(self) -> dict[str, str]:
        values = {
            "BUS": self.bus,
            "PORT": self.http_port,
            "DATA": self.data,
            "REPLAY_FOLDER": self.replay_folder,
            "LISTEN": self.listen,
            "KEYS": self.keys,
            "KEY": self.key,
            "INSTANCE": self.instance,
            "ALLOWED_HOSTS": ",".join(self.allowed_hosts),
            "ALLOWED_ORIGINS": ",".join(self.allowed_origins),
            "TLS_CERTIFICATE": self.tls_certificate,
            "TLS_KEY": self.tls_key,
        }
        return {f"BRAINLOOP_{name}": str(value or "") for name, value in values.items()}

    @property
    def key(self) -> Path | None:
        """The services' key file."""
        return self.keys / "service.key" if self.keys else None

    @property
    def own_host(self) -> str:
        """The address at which a machine reaches what it listens on."""
        return LOOPBACK if self.listen == "0.0.0.0" else self.listen

    @property
    def url(self) -> str:
        return f"{'https' if self.tls_certificate else 'http'}://{self.own_host}:{self.http_port}"

    def state_file(self, service: str) -> Path:
        """Where a service keeps what it needs after a crash. Stacks that share the data folder differ in port."""
        return self.data / "state" / f"{self.bus.port}-{service}"

    def require_keys_beyond_loopback(self) -> None:
        if self.keys is None and not is_loopback(self.listen):
            raise BrainloopError(
                f"Listening on {self.listen} would show EEG to the network. "
                "Make keys with `brainloop keys FOLDER`, and give --keys FOLDER."
            )


def _variable(name: str) -> str:
    return os.environ.get(f"BRAINLOOP_{name}", "").strip()


def _path(name: str) -> Path | None:
    return Path(_variable(name)) if _variable(name) else None
