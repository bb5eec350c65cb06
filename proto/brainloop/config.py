"""What a service needs to know about its stack. It travels in environment variables."""

import os
from dataclasses import dataclass
from pathlib import Path

from brainloop.address import Address

DEFAULT_HTTP_PORT = 8300


def default_data_folder() -> Path:
    from platformdirs import user_data_path

    return Path(os.environ.get("BRAINLOOP_DATA") or user_data_path("brainloop", appauthor=False))


@dataclass(frozen=True)
class Config:
    bus: Address
    http_port: int
    data: Path
    replay_folder: Path
    """The only folder whose files may be replayed."""

    @classmethod
    def from_environment(cls) -> "Config":
        data = default_data_folder()
        return cls(
            bus=Address.parse(),
            http_port=int(os.environ.get("BRAINLOOP_PORT") or DEFAULT_HTTP_PORT),
            data=data,
            replay_folder=Path(os.environ.get("BRAINLOOP_REPLAY_FOLDER") or data / "recordings"),
        )

    def environment(self) -> dict[str, str]:
        return {
            "BRAINLOOP_BUS": str(self.bus),
            "BRAINLOOP_PORT": str(self.http_port),
            "BRAINLOOP_DATA": str(self.data),
            "BRAINLOOP_REPLAY_FOLDER": str(self.replay_folder),
        }
