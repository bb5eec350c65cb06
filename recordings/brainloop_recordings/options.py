"""What a user can say about a file: the roles of its events, and what it does not state itself."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from pydantic import Field, field_validator, model_validator

from brainloop.codes import code_name, parse_code
from brainloop.settings import BaseSettings, EventCode, validate
from brainloop_recordings.recording import Marker
from brainloop_recordings.units import volts_per

MAX_SFREQ = 1e6


class Options(BaseSettings):
    events: dict[str, EventCode] = {}
    """The file's own event names, each with the code that it stands for: `{T1: left}`."""
    sfreq: float | None = Field(default=None, gt=0, le=MAX_SFREQ)
    """The rate in Hz, for a CSV file or an XDF stream that does not state it."""
    unit: str | None = None
    """V, mV, uV or nV, for a CSV, .ov, EDF, GDF or XDF file that states none or a wrong one."""
    stream: str | None = Field(default=None, coerce_numbers_to_str=True)
    """The name or number of the signal, in an XDF or .ov file with several."""
    events_file: str | None = None
    """A file to take more events from, as OpenViBE's legacy CSV needs."""

    @model_validator(mode="before")
    @classmethod
    def _gather_events(cls, given: Any) -> Any:
        if not isinstance(given, dict) or not isinstance(given.get("events", {}), dict):
            return given
        rest, pairs = {}, list(given.get("events", {}).items())
        events: dict[str, Any] = {}
        for key, value in given.items():
            if key.startswith("events."):
                pairs.append((key.removeprefix("events."), value))
            elif key not in cls.model_fields and _is_code_name(key):
                events |= dict.fromkeys(_names(value), key)
            elif key not in cls.model_fields and _is_code_name(value):
                events[key] = value
            else:
                rest[key] = value
        for name, role in pairs:
            backwards = _is_code_name(name) and not _is_known_code(role)
            events |= dict.fromkeys(_names(role), name) if backwards else {str(name): role}
        return rest | {"events": events}

    @field_validator("unit")
    @classmethod
    def _is_a_voltage(cls, unit: str | None) -> str | None:
        if unit is not None and volts_per(unit) is None:
            raise ValueError("choose V, mV, uV or nV")
        return unit

    def with_default_events(self, events: Mapping[str, int]) -> "Options":
        """A role that the user gives anew loses the names that it had."""
        kept = {name: code for name, code in events.items() if code not in self.events.values()}
        return self.model_copy(update={"events": kept | self.events})

    def give_roles(self, markers: list[Marker]) -> list[Marker]:
        roles = {_plain(name): code for name, code in self.events.items()}
        if not roles:
            return markers

        def role_of(marker: Marker) -> int | None:
            spellings = (marker.name, marker.name.rpartition("/")[2], str(marker.code))
            return next((roles[name] for name in map(_plain, spellings) if name in roles), marker.role)

        return [replace(marker, role=role_of(marker)) for marker in markers]


def split_settings(settings: Mapping[str, Any], parameters: Collection[str]) -> tuple[Options, dict[str, Any]]:
    """Parts `--set` into the options for reading files and the rest. A scenario's `parameters` come first."""
    mine = {
        key: value
        for key, value in settings.items()
        if key not in parameters
        if key.partition(".")[0] in Options.model_fields
        or ("." not in key and (_is_code_name(key) or _is_code_name(value)))
    }
    return parse_options(mine), {key: value for key, value in settings.items() if key not in mine}


def parse_options(settings: Mapping[str, Any]) -> Options:
    return validate(Options, dict(settings), "--set")


def _names(value: Any) -> list[str]:
    return [str(name) for name in (value if isinstance(value, list) else [value])]


def _plain(name: str) -> str:
    """`S  2` is `s2`, and `2.0` is `2`."""
    return re.sub(r"^(\d+)\.0*$", r"\1", "".join(name.split()).casefold())


def _is_known_code(value: Any) -> bool:
    try:
        return not code_name(parse_code(value)).isdecimal()
    except ValueError:
        return False


def _is_code_name(value: Any) -> bool:
    return isinstance(value, str) and not value.strip().isdecimal() and _is_known_code(value)
