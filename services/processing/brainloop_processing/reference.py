"""The reference page, made from the nodes' own schemas."""

import textwrap
from collections.abc import Iterator
from itertools import groupby
from typing import Any

import yaml

from brainloop import plugins
from brainloop.codes import code_name
from brainloop_processing.node import Learner, Node

CATEGORIES = ["Input", "Filter", "Spatial", "Epochs", "Features", "Learning", "Decision", "Events", "View", "Output"]
INTRODUCTION = """# Nodes

`brainloop nodes > docs/nodes.md` writes this page. [Composing a BCI](composing.md) shows how nodes fit together.

An input takes the kind of data that it is named after, unless another is given. `?` marks an input that may stay
unlinked, and `+` one that takes several links. An event code may be a number or a name such as `Target`.
"""
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
_WORDS = {"string": "text", "boolean": "true or false", "null": "null", "object": "map"}

Schema = dict[str, Any]


def page() -> str:
    nodes = sorted(plugins.discover("node", Node).values(), key=_rank)
    groups = {category: list(members) for category, members in groupby(nodes, lambda node: node.category)}
    lines = [INTRODUCTION, "| Group | Nodes |", "|---|---|"]
    for category, members in groups.items():
        lines.append(f"| {category} | {', '.join(f'[{node.name}](#{node.name})' for node in members)} |")
    for category, members in groups.items():
        lines += ["", f"## {category} nodes", *(line for node in members for line in _section(node))]
    return "\n".join(lines) + "\n"


def _rank(node: type[Node]) -> tuple[int, str]:
    return [*CATEGORIES, node.category].index(node.category), node.category


def _section(node: type[Node]) -> Iterator[str]:
    described = plugins.describe(node)
    inputs = [
        f"`{port}{'?' * (port in node.optional)}{'+' * (port in node.many)}`" + f" ({kind})" * (kind != port)
        for port, kind in node.inputs().items()
        if node.name != "source"  # The run feeds it.
    ]
    outputs = [f"`{kind}`" for kind in node.outputs() if kind != "notices"]
    yield from ("", f"### {node.name}", "", textwrap.fill(described["description"], 150, break_on_hyphens=False), "")
    learns = " It learns at the Train event." * issubclass(node, Learner)
    yield f"Takes {', '.join(inputs) or 'no links'}. Gives {', '.join(outputs) or 'no links'}.{learns}"
    if rows := list(_rows(described["settings"], described["settings"].get("$defs", {}))):
        yield from ("", "| Setting | Values | Default | Meaning |", "|---|---|---|---|", *rows)


def _rows(schema: Schema, definitions: Schema, prefix: str = "") -> Iterator[str]:
    for name, field in schema.get("properties", {}).items():
        default = "required" if name in schema.get("required", []) else _default(field.get("default"))
        cells = [f"`{prefix}{name}`", _values(field), default, " ".join(field.get("description", "").split())]
        yield "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"
        if not prefix and (reference := field.get("items", {}).get("$ref")):
            yield from _rows(definitions[reference.rpartition("/")[2]], definitions, f"{name}[].")


def _default(value: Any) -> str:
    return f"`{yaml.safe_dump([_readable(value)], default_flow_style=True, width=1e6, sort_keys=False).strip()[1:-1]}`"


def _readable(value: Any) -> Any:
    """With the names of event codes, which a schema holds as numbers."""
    if isinstance(value, list):
        return [_readable(entry) for entry in value]
    if isinstance(value, dict):
        return {key: _readable(entry) for key, entry in value.items() if entry not in (None, "")}
    return code_name(value) if isinstance(value, int) and not code_name(value).isdigit() and value > 256 else value


def _values(field: Schema) -> str:
    if "enum" in field:
        return ", ".join(f"`{choice}`" for choice in field["enum"])
    if "anyOf" in field:
        return ", or ".join(map(_values, field["anyOf"]))
    if "prefixItems" in field:
        return f"[{', '.join(map(_values, field['prefixItems']))}]"
    if "items" in field:
        return f"list{f' (≤ {most})' if (most := field.get('maxItems')) else ''} of {_values(field['items'])}"
    kind = field.get("type", "object")
    bounds = [f"{sign} {field[key]:.10g}" for key, sign in _BOUNDS.items() if key in field and abs(field[key]) < 1e18]
    return f"{_WORDS.get(kind, kind)} {' and '.join(bounds)}".strip()
