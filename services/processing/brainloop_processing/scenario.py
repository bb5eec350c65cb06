"""Scenarios: graphs of nodes, as data."""

from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any

from pydantic import Field

from brainloop.errors import BrainloopError
from brainloop.settings import BaseSettings, match_keys, unknown, validate
from brainloop.text import parse_yaml, read_yaml

FORMAT = 1
MAX_NODES = 200
MAX_VALUES = 500_000
"""In all the settings together, once parameters are filled in. A letter counts as one."""
MAX_DEPTH = 64


class Parameter(BaseSettings):
    default: Any
    description: str = ""
    after_training: bool = False
    """May be changed when a model is used."""


class NodeSpec(BaseSettings):
    type: str
    settings: dict[str, Any] = {}
    """A value `$name` stands for that parameter."""
    inputs: dict[str, str | list[str]] = {}
    """For each input, the node or nodes that feed it."""
    position: tuple[float, float] | None = None
    """Its place on the designer's canvas."""
    tile: tuple[int, int, int, int] | None = None
    """A view's x, y, width and height on a board of 12 columns."""

    def senders(self, port: str) -> list[str]:
        senders = self.inputs.get(port, [])
        return [senders] if isinstance(senders, str) else senders


class Scenario(BaseSettings):
    format: int
    name: str
    description: str = ""
    parameters: dict[str, Parameter] = {}
    nodes: dict[str, NodeSpec] = Field(min_length=1, max_length=MAX_NODES)

    def values(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """Every parameter's value."""
        for key in settings:
            if key not in self.parameters:
                raise BrainloopError(f"Scenario {self.name}: {unknown('setting', key, self.parameters)}")
        return {key: settings.get(key, parameter.default) for key, parameter in self.parameters.items()}


def substitute(value: Any, values: Mapping[str, Any]) -> Any:
    if isinstance(value, dict):
        return {key: substitute(entry, values) for key, entry in value.items()}
    if isinstance(value, list):
        return [substitute(entry, values) for entry in value]
    if isinstance(value, str) and value.startswith("$"):
        if value[1:] not in values:
            raise unknown("parameter", value[1:], values)
        return values[value[1:]]
    return value


def check_size(settings: Any, values: Mapping[str, Any], owner: str) -> None:
    """A large parameter, used many times, can make a small scenario stand for an endless one."""
    pending, size = [(settings, 0, values)], 0
    while pending:
        value, depth, known = pending.pop()
        size += len(value) if isinstance(value, str | list | dict) else 0
        if size > MAX_VALUES or depth > MAX_DEPTH:
            raise BrainloopError(f"{owner} has over {MAX_VALUES} values in its settings, or nests them too deeply.")
        if isinstance(value, dict | list):
            pending += [(entry, depth + 1, known) for entry in (value.values() if isinstance(value, dict) else value)]
        elif isinstance(value, str) and value.startswith("$") and value[1:] in known:
            pending.append((known[value[1:]], depth, {}))


def parse(content: Any, owner: str) -> Scenario:
    if not isinstance(content, dict):
        raise BrainloopError(f"{owner} is not a scenario. It needs the keys format, name and nodes.")
    content = match_keys(content, Scenario.model_fields)
    if "format" not in content:
        raise BrainloopError(f"{owner} does not give its format. Begin it with the line `format: {FORMAT}`.")
    if str(content["format"]) not in (str(FORMAT), f"{FORMAT}.0"):
        raise BrainloopError(
            f"{owner} has format {content['format']!r:.20}, and this release reads {FORMAT}. Upgrade brainloop."
        )
    return validate(Scenario, content, owner)


def built_in() -> dict[str, Scenario]:
    return {name: parse(parse_yaml(text, name), name) for name, text in built_in_texts().items()}


def built_in_texts() -> dict[str, str]:
    folder = files("brainloop_processing") / "scenarios"
    return {
        file.name.removesuffix(".yaml"): file.read_text(encoding="utf-8")
        for file in sorted(folder.iterdir(), key=lambda file: file.name)
        if file.name.endswith(".yaml")
    }


def load(name_or_path: str) -> Scenario:
    scenarios = built_in()
    path = Path(name_or_path)
    if name_or_path.lower() in scenarios:
        return scenarios[name_or_path.lower()]
    if path.suffix or path.exists():
        return parse(read_yaml(path), name_or_path)
    raise unknown("built-in scenario", name_or_path, scenarios)
