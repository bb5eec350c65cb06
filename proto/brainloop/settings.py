"""Typed settings for drivers, nodes and games, with errors as sentences."""

import reprlib
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator

from brainloop.codes import parse_code
from brainloop.errors import BrainloopError

EventCode = Annotated[int, BeforeValidator(parse_code)]
"""A stimulation code, written as a number or a name."""


class BaseSettings(BaseModel):
    """A docstring under a field becomes its description in the schema."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)

    @model_validator(mode="before")
    @classmethod
    def _in_any_letter_case(cls, given: Any) -> Any:
        return match_keys(given, cls.model_fields) if isinstance(given, dict) else given


def match_keys(given: Mapping[Any, Any], names: Iterable[str]) -> dict[Any, Any]:
    """Spells each key as the name that it is in another letter case. A second spelling stays, to be refused."""
    free = {name.casefold(): name for name in names if name not in given}
    return {free.pop(key.casefold(), key) if isinstance(key, str) else key: value for key, value in given.items()}


S = TypeVar("S", bound=BaseModel)


def validate(model: type[S], values: Any, owner: str) -> S:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        raise BrainloopError(" ".join(_sentence(model, owner, fault) for fault in error.errors()[:5])) from None


def unknown(kind: str, name: object, known: Iterable[str]) -> BrainloopError:
    """The error for a name that is not among `known`, with the likeliest one."""
    names = sorted(known)
    close = get_close_matches(str(name)[:100].lower(), names, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    choices = f"Choose from: {', '.join(names)}." if names else "There are none."
    return BrainloopError(f"There is no {kind} {name!r:.80}.{hint} {choices}")


def _sentence(model: type[BaseModel], owner: str, fault: Mapping[str, Any]) -> str:
    where = ".".join(str(part) for part in fault["loc"])
    if fault["type"] == "extra_forbidden":
        if len(fault["loc"]) == 1:
            return f"{owner}: {unknown('setting', where, model.model_fields)}"
        return f"{owner}: {where} is not a known setting."
    if fault["type"] == "missing":
        return f"{owner}: {where} is missing."
    reason = fault["msg"].removeprefix("Value error, ").rstrip(".")
    if fault["type"] in ("model_type", "dict_type"):
        reason = "expected `key: value` pairs"
    if not where:
        return f"{owner}: {reason}."
    # A plain repr could take for ever on YAML aliases nested in each other.
    return f"{owner}: {where}={reprlib.repr(fault['input'])} is not valid: {reason[0].lower()}{reason[1:]}."
