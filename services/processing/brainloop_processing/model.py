"""Model files: a zip of `model.json` and one `.npy` an array. Nothing in one can run code."""

import io
import json
import math
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

from brainloop.errors import BrainloopError
from brainloop.files import write_atomically
from brainloop.settings import validate
from brainloop_processing import scenario as scenarios
from brainloop_processing.node import State

FORMAT = 1
MAX_BYTES = 48 * 2**20


class _Header(BaseModel):
    scenario: dict[str, Any]
    settings: dict[str, Any]
    ch_names: list[str]
    sfreq: float
    arrays: dict[str, dict[str, str]]
    """Node, then array name, then the member that holds it."""
    events: dict[str, int] = {}


@dataclass(frozen=True)
class Model:
    scenario: scenarios.Scenario
    """A whole copy, so that the model outlives changes to the scenario it came from."""
    settings: dict[str, Any]
    ch_names: list[str]
    sfreq: float
    states: dict[str, State]
    events: dict[str, int] = field(default_factory=dict)
    """The roles that the training files' event names were given: the default for the files that it is used on."""

    def settings_with(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        trained, wanted = (
            self.scenario.values(self.settings),
            self.scenario.values({**self.settings, **changes}),
        )
        for key, parameter in self.scenario.parameters.items():
            if wanted[key] != trained[key] and not parameter.after_training:
                raise BrainloopError(
                    f"The model was trained with {key}={trained[key]}. Train a new one for {key}={wanted[key]}."
                )
        return wanted

    def summary(self) -> dict[str, Any]:
        return {
            "scenario": self.scenario.model_dump(),
            "settings": self.settings,
            "ch_names": self.ch_names,
            "sfreq": self.sfreq,
            "events": self.events,
        }

    def to_bytes(self) -> bytes:
        buffer = io.BytesIO()
        arrays: dict[str, dict[str, str]] = {node: {} for node in self.states}
        with zipfile.ZipFile(buffer, "w") as archive:
            for node, state in self.states.items():
                for key, array in state.items():
                    arrays[node][key] = f"{len(archive.namelist())}.npy"
                    with archive.open(arrays[node][key], "w") as member:
                        np.save(member, array, allow_pickle=False)
            header = {"format": FORMAT, **self.summary(), "arrays": arrays}
            archive.writestr(zipfile.ZipInfo("model.json"), json.dumps(header, indent=1))
        if buffer.tell() > MAX_BYTES:
            raise BrainloopError(f"The model would be over the limit of {MAX_BYTES >> 20} MiB. Use fewer channels.")
        return buffer.getvalue()

    def save(self, path: Path) -> None:
        write_atomically(path, self.to_bytes())

    @classmethod
    def from_bytes(cls, content: bytes, owner: str = "The model") -> "Model":
        too_large = BrainloopError(f"{owner} is over the limit of {MAX_BYTES >> 20} MiB for a model.")
        if len(content) > MAX_BYTES:
            raise too_large
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                    raise too_large
                header = _read_header(json.loads(archive.read("model.json")), owner)
                members = {name for state in header.arrays.values() for name in state.values()}
                arrays = {name: _read_array(archive.read(name)) for name in members}
        except (
            zipfile.BadZipFile, zlib.error, KeyError, ValueError, TypeError, EOFError, RuntimeError, OSError
        ) as error:  # fmt: skip
            raise BrainloopError(
                f"{owner} is not a whole brainloop model ({error}). Make one with `brainloop train`."
            ) from error
        states = {node: {key: arrays[name] for key, name in state.items()} for node, state in header.arrays.items()}
        scenario = scenarios.parse(header.scenario, f"The scenario in {owner}")
        return cls(scenario, header.settings, header.ch_names, header.sfreq, states, header.events)

    @classmethod
    def load(cls, path: Path) -> "Model":
        try:
            with path.open("rb") as file:
                return cls.from_bytes(file.read(MAX_BYTES + 1), str(path))
        except OSError as error:
            raise BrainloopError(f"Cannot read the model {path}: {error.strerror}. Check the path.") from error


def _read_header(fields: Any, owner: str) -> _Header:
    if fields["format"] != FORMAT:
        raise BrainloopError(
            f"{owner} has format {fields['format']!r:.20}, and this release reads {FORMAT}. Upgrade brainloop."
        )
    return validate(_Header, fields, owner)


def _read_array(content: bytes) -> np.ndarray:
    # np.load would allocate whatever size the header claims.
    file = io.BytesIO(content)
    np.lib.format.read_magic(file)
    shape, _, dtype = np.lib.format.read_array_header_1_0(file)
    if math.prod(shape) * dtype.itemsize > len(content):
        raise ValueError("an array is cut short")
    array = np.load(io.BytesIO(content), allow_pickle=False)
    if array.dtype.kind == "f" and not np.isfinite(array).all():
        raise ValueError("an array holds values that are not numbers")
    return array
