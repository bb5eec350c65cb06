"""Finds drivers, nodes, decoders and games by entry point, the built-in ones too."""

import logging
import pkgutil
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from importlib.metadata import entry_points
from types import ModuleType
from typing import Any

from brainloop.settings import unknown

log = logging.getLogger(__name__)


@cache
def discover(kind: str, base: type) -> dict[str, Any]:
    """Subclasses of `base` by their `name`. An entry point gives a class, a module or a whole package."""
    found: dict[str, Any] = {}
    for entry in entry_points(group=f"brainloop.{kind}s"):
        try:
            for candidate in _members(entry.load()):
                if isinstance(candidate, type) and issubclass(candidate, base) and "name" in vars(candidate):
                    found[vars(candidate)["name"]] = candidate
        except Exception:
            log.exception("The plug-in %s could not be loaded and is left out.", entry.value)
    return dict(sorted(found.items()))


def find(kind: str, base: type, name: str) -> Any:
    plugins = discover(kind, base)
    if name.strip().lower() not in plugins:
        raise unknown(kind, name, plugins)
    return plugins[name.strip().lower()]


def describe(plugin: Any) -> dict[str, Any]:
    return {
        "name": plugin.name,
        "description": " ".join((plugin.__doc__ or "").split()),
        "settings": plugin.Settings.model_json_schema(),
    }


def _members(target: Any) -> Iterator[Any]:
    if not isinstance(target, ModuleType):
        yield target
        return
    yield from vars(target).values()
    for child in pkgutil.iter_modules(getattr(target, "__path__", [])):
        yield from _members(import_module(f"{target.__name__}.{child.name}"))
