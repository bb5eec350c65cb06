"""A run's settings that are written `tagging.KEY`."""

import os
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from brainloop.pulses import FLASHES, byte_of
from brainloop.settings import BaseSettings, EventCode

TCP_VARIABLE = "BRAINLOOP_TCP_TAGGING"
DEFAULT_TCP = "127.0.0.1:15361"


class Settings(BaseSettings):
    tcp: str = Field(default_factory=lambda: os.environ.get(TCP_VARIABLE) or DEFAULT_TCP, validate_default=True)
    """Where OpenViBE's TCP Tagging listens: a port, host:port, or off."""
    lsl: list[str] = Field([], max_length=16)
    """The names or source ids of LSL marker streams."""
    markers: dict[str, EventCode] = {}
    """Codes for LSL markers that are not codes themselves."""

    port: str | None = None
    """The serial or parallel port that sends hardware tags."""
    box: Literal["triggerbox", "triggerbox-plus", "biosemi", "mmbt-s", "mmbt-s-simple", "arduino", "parallel"] = (
        "triggerbox"
    )
    baud: int | None = Field(None, ge=2400, le=4_000_000)
    """By default, the box's. Some boxes enter their bootloader at 1200."""
    pulse: float | None = Field(None, ge=0.001, le=0.5)
    """Seconds that a pulse lasts, and the gap after it. By default, the box's."""

    stimuli: list[EventCode] = Field(list(FLASHES))
    """The codes that come with a hardware tag, beside the tags of a game's cues."""
    bytes: dict[EventCode, Annotated[int, Field(ge=1, le=255)]] = {}
    """The number on the trigger lines for a code, where the default will not do."""
    window: float = Field(0.1, ge=0.005, le=1.0)
    """The most seconds between a software tag and its edge."""
    edge_code: EventCode | None = None
    """Makes an event of each analogue edge that has no software tag."""

    @field_validator("tcp", mode="before")
    @classmethod
    def _address(cls, value: Any) -> str:
        text = str(value).strip()
        if text.lower() in ("off", "false"):  # YAML reads off as false.
            return "off"
        host, _, port = text.rpartition(":")
        if not (port.isdecimal() and len(port) < 6 and 0 < int(port) < 65536):
            raise ValueError("expected a port, host:port, or off")
        return f"{host or '127.0.0.1'}:{int(port)}"

    @field_validator("lsl", mode="before")
    @classmethod
    def _one_or_several(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value

    @field_validator("markers", mode="before")
    @classmethod
    def _keys_as_text(cls, value: Any) -> Any:
        return {str(key): code for key, code in value.items()} if isinstance(value, dict) else value

    def byte_of(self, code: int) -> int:
        return self.bytes.get(code) or byte_of(code)
