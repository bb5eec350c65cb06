"""Options that several commands share."""

import json
import os
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from brainloop.config import Config
from brainloop.errors import BrainloopError

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Set = Annotated[list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="A setting; VALUE is YAML.")]
Data = Annotated[Path | None, typer.Option(help="The folder for models, scenarios, subjects and recordings.")]
Port = Annotated[int | None, typer.Option(min=1, max=65535, help="The port of the web pages and the API.")]
BusPort = Annotated[int | None, typer.Option(min=1, max=65532, help="The first of the bus's four ports.")]

BusAddress = Annotated[str | None, typer.Option(metavar="HOST:PORT", help="Where the bus is.")]
Keys = Annotated[Path | None, typer.Option(metavar="FOLDER", help="The folder from `brainloop keys`.")]
Listen = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Beyond loopback this needs --keys.")]
AllowHost = Annotated[list[str] | None, typer.Option(metavar="NAME", help="A name that the gateway answers to.")]
AllowOrigin = Annotated[list[str] | None, typer.Option(metavar="URL", help="A site whose pages may use the gateway.")]
TlsCertificate = Annotated[Path | None, typer.Option(metavar="PEM", help="Serve HTTPS with this certificate.")]
TlsKey = Annotated[Path | None, typer.Option(metavar="PEM", help="The certificate's private key.")]


def configured(
    data: Path | None, hosts: list[str] | None = None, origins: list[str] | None = None, **flags: Any
) -> Config:
    """The environment's configuration, with the flags that were given on top."""
    flags |= {
        "data": data and data.absolute(),
        "replay_folder": data and data.absolute() / "recordings",
        "allowed_hosts": tuple(hosts or ()),
        "allowed_origins": tuple(origin.rstrip("/") for origin in origins or ()),
    }
    return replace(Config.from_environment(), **{name: value for name, value in flags.items() if value})


def parse_settings(pairs: list[str] | None) -> dict[str, Any]:
    from brainloop.text import parse_yaml

    settings = {}
    for pair in pairs or ():
        key, equals, value = pair.partition("=")
        if not equals or not key.strip():
            raise BrainloopError(f"--set {pair} has no value. Write it as KEY=VALUE, such as decoder=mdm.")
        settings[key.strip()] = parse_yaml(value, f"--set {key}")
    return settings


def set_bridge(pairs: list[str] | None) -> None:
    """Put `--set bridge.KEY=VALUE` where the bridge, in this process or a child, will look."""
    from brainloop.text import parse_yaml

    settings = parse_settings(pairs)
    if strays := [key for key in settings if not key.startswith("bridge.")]:
        raise BrainloopError(f"{strays[0]} is set when a run starts. Here only bridge.KEY can be set.")
    if settings:
        before = parse_yaml(os.environ.get("BRAINLOOP_BRIDGE", ""), "BRAINLOOP_BRIDGE")
        wanted = {key.removeprefix("bridge."): value for key, value in settings.items()}
        os.environ["BRAINLOOP_BRIDGE"] = json.dumps((before if isinstance(before, dict) else {}) | wanted)


def refuse_to_overwrite(out: Path, inputs: list[Path]) -> None:
    for path in inputs:
        if out.exists() and path.exists() and out.samefile(path):
            raise BrainloopError(f"--out {out} is also an input, and would be lost. Choose another name.")
