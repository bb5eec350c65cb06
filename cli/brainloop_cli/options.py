"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from brainloop.errors import BrainloopError

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Set = Annotated[list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="A setting; VALUE is YAML.")]
Data = Annotated[Path | None, typer.Option(help="The folder for models, scenarios, subjects and recordings.")]
Port = Annotated[int | None, typer.Option(min=1, max=65535, help="The port of the web pages and the API.")]
BusPort = Annotated[int | None, typer.Option(min=1, max=65533, help="The first of the bus's three ports.")]


def parse_settings(pairs: list[str] | None) -> dict[str, Any]:
    from brainloop.text import parse_yaml

    settings = {}
    for pair in pairs or ():
        key, equals, value = pair.partition("=")
        if not equals or not key.strip():
            raise BrainloopError(f"--set {pair} has no value. Write it as KEY=VALUE, such as decoder=mdm.")
        settings[key.strip()] = parse_yaml(value, f"--set {key}")
    return settings


def refuse_to_overwrite(out: Path, inputs: list[Path]) -> None:
    for path in inputs:
        if out.exists() and path.exists() and out.samefile(path):
            raise BrainloopError(f"--out {out} is also an input, and would be lost. Choose another name.")
