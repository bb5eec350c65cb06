"""Checks a request for a job, so that a slip is refused before anything waits for it."""

from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any, Literal

from pydantic import Field, JsonValue

from brainloop.errors import BrainloopError
from brainloop.settings import BaseSettings, unknown
from brainloop_gateway.context import Context
from brainloop_gateway.errors import Conflict, NotFound
from brainloop_gateway.origins import Origins
from brainloop_recordings import split_settings

COMPANIONS = {".vhdr": (".vmrk", ".eeg", ".dat"), ".set": (".fdt",)}
"""Formats whose recordings are several files."""


class JobRequest(BaseSettings):
    action: Literal["evaluate", "train", "test"]
    """`evaluate` cross-validates, `train` stores a model, and `test` scores a model as it is."""
    recordings: list[str] = Field(min_length=1, max_length=200)
    scenario: str | None = None
    model: str | None = None
    """In place of `scenario`: a model's own scenario and settings. `test` needs one."""
    settings: dict[str, JsonValue] = {}
    """As `--set` takes them: the scenario's, and those for reading the files."""
    splits: list[str] = Field([], max_length=8)
    """For `evaluate`. By default, all that the recordings allow."""
    name: str | None = None
    """For `train`: the new model's. By default, the job's id."""


@dataclass
class Order:
    fields: dict[str, Any]
    """What the job's process is told."""
    sizes: dict[str, int]
    """Of the files that it needs from the recorder."""
    model: bytes | None


def order_for(stack: Context, request: JobRequest) -> Order:
    if (request.scenario is None) == (request.model is None) or (request.action == "test" and request.model is None):
        raise BrainloopError("Name either a scenario or a model. A test needs a model.")
    if len(set(request.recordings)) < len(request.recordings):
        raise BrainloopError("A recording is named twice. Name each once.")
    if request.name is not None:
        require_free(stack, request.name)
    model = None if request.model is None else stack.store.models.read(request.model)
    summary = {} if model is None else stack.services.ask("processing", "check_model", content=model)
    scenario = summary.get("scenario") or stack.runs.planner.scenario(str(request.scenario))
    options, settings = split_settings(request.settings, scenario["parameters"])
    for key in settings:
        if key not in scenario["parameters"]:
            raise unknown("setting", key, scenario["parameters"])
    listed = {entry["name"]: entry for entry in stack.services.ask("recorder", "list")}
    needed = [*request.recordings, *filter(None, [options.events_file])]
    for name in needed:
        if name not in listed:
            raise NotFound(f"There is no recording {name!r:.200}. GET /api/v1/recordings lists them.")
    if request.action == "test":
        _require_unseen(stack, request)
    fields = request.model_dump() | {
        "scenario": scenario,
        "subjects": [listed[name]["subject"] for name in request.recordings],
        "model_settings": summary.get("settings", {}),
        "model_events": summary.get("events", {}),
    }
    files = [file for name in needed for file in (name, *_companions(name)) if file in listed]
    return Order(fields, {file: listed[file]["size"] for file in files}, model)


def require_free(stack: Context, name: str) -> None:
    if name in stack.store.models:
        raise Conflict(f"There is already a model {name!r:.200}. Choose another name.")


def _require_unseen(stack: Context, request: JobRequest) -> None:
    (origin,) = Origins(stack).of([str(request.model)])
    if seen := [name for name in request.recordings if name in origin.recordings]:
        raise BrainloopError(
            f"The model learnt from {seen[0]}, so a test on it would flatter. "
            "Choose another recording, or cross-validate on this one."
        )


def _companions(name: str) -> list[str]:
    path = PurePosixPath(name)
    return [str(path.with_suffix(suffix)) for suffix in COMPANIONS.get(path.suffix.lower(), ())]
