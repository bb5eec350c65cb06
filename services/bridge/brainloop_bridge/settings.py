"""The bridge's settings. They come from its own machine, never over the network, since they open ports."""

import os
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from brainloop.codes import Code
from brainloop.settings import BaseSettings, EventCode, validate
from brainloop.text import parse_yaml

VARIABLE = "BRAINLOOP_BRIDGE"


def _endpoint(text: Any) -> tuple[str, int] | None:
    if text in (None, False, "off"):
        return None
    host, _, port = str(text).rpartition(":")
    if not port.isdecimal() or not 0 < int(port) < 65536:
        raise ValueError("write PORT, HOST:PORT or off")
    return host or "127.0.0.1", int(port)


Endpoint = Annotated[tuple[str, int] | None, BeforeValidator(_endpoint)]


class BridgeSettings(BaseSettings):
    vrpn: Endpoint = ("127.0.0.1", 3883)
    vrpn_device: str = Field("openvibe-vrpn", pattern=r"^[!-?A-~]{1,80}$")
    buttons: list[tuple[EventCode, EventCode]] = Field([(Code.FEEDBACK_CONTINUOUS, Code.END_OF_TRIAL)], max_length=256)
    """For each button, the codes that press and release it."""
    osc: Endpoint = None
    lsl: Annotated[Literal["off", "results", "eeg"], BeforeValidator(lambda value: value or "off")] = "off"


def from_environment() -> BridgeSettings:
    return validate(BridgeSettings, parse_yaml(os.environ.get(VARIABLE, ""), VARIABLE) or {}, "bridge")
