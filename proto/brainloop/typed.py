"""Checks decoded msgpack or JSON against type annotations, without needing pydantic."""

import dataclasses
from collections.abc import Callable, Mapping
from functools import cache
from inspect import Parameter, signature
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

from brainloop.errors import Malformed

_SIMPLE = (str, bool, int, float)
_LARGE = 2**62


def build(kind: Any, fields: Mapping[str, Any], where: str) -> Any:
    """Call a dataclass or function with checked arguments. Unknown fields are ignored."""
    arguments = {}
    for name, required, quick, check in _plan(getattr(kind, "__func__", kind)):
        if name in fields:
            value = fields[name]
            # Most values need no more than this look, which matters on every hop of every block.
            is_fine = type(value) is quick and (quick is str or quick is bool or -_LARGE < value < _LARGE)
            arguments[name] = value if is_fine else check(value, f"{where}.{name}")
        elif required:
            raise Malformed(f"{where} lacks the field {name!r}.")
    return kind(**arguments)


def plain(value: Any) -> Any:
    """What msgpack should write for a dataclass or a NumPy value."""
    if dataclasses.is_dataclass(value):
        return vars(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"a {type(value).__name__} cannot be sent on the bus")


@cache
def _plan(kind: Any) -> list[tuple[str, bool, Any, Callable[[Any, str], Any]]]:
    parameters = signature(kind).parameters
    return [
        (name, parameters[name].default is Parameter.empty, hint if hint in _SIMPLE else None, _checker(hint))
        for name, hint in get_type_hints(kind).items()
        if name in parameters
    ]


@cache
def _checker(hint: Any) -> Callable[[Any, str], Any]:
    origin, arguments = get_origin(hint), get_args(hint)
    if hint is Any:
        return lambda value, where: value
    if origin is UnionType:  # Only `X | None` occurs.
        check = _checker(arguments[0])
        return lambda value, where: None if value is None else check(value, where)
    if origin is list:
        check = _checker(arguments[0])
        return lambda value, where: [check(entry, where) for entry in _expect(list, value, where)]
    if origin is dict:
        check = _checker(arguments[1])
        return lambda value, where: {
            _expect(str, key, where): check(entry, f"{where}.{key}")
            for key, entry in _expect(dict, value, where).items()
        }
    if dataclasses.is_dataclass(hint):
        return lambda value, where: build(hint, _expect(dict, value, where), where)
    if hint is float:
        return _finite
    return lambda value, where: _expect(hint, value, where)


def _finite(value: Any, where: str) -> float:
    if type(value) not in (int, float) or not abs(value) < 1e300:
        raise Malformed(f"{where} must be a finite number, not {value!r:.40}.")
    return float(value)


def _expect(kind: type, value: Any, where: str) -> Any:
    if (type(value) is int and not -(2**63) <= value < 2**64) or type(value) is not kind:
        raise Malformed(f"{where} must be of type {kind.__name__}, not {value!r:.40}.")
    return value
