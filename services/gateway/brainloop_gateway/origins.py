"""Where each model came from, so that it is never tested on what it learnt."""

import json
from contextlib import suppress
from datetime import datetime
from typing import Any

from pydantic import BaseModel

from brainloop.errors import BrainloopError
from brainloop_gateway.context import Context
from brainloop_gateway.store import Folder

FORMAT = 1


class Origin(BaseModel):
    date: str | None = None
    subject: str | None = None
    recordings: list[str] = []
    """Those that it is known to have learnt from."""


class Origins:
    def __init__(self, stack: Context) -> None:
        self._stack = stack
        self._notes = Folder(stack.config.data / "models", "model", ".origin")

    def of(self, names: list[str]) -> list[Origin]:
        recorded: dict[str, Any] = {}
        with suppress(BrainloopError):
            recorded = {entry["run"]: entry for entry in self._stack.services.ask("recorder", "list", timeout=5)}
        return [self._noted(name) or self._of_run(name, recorded.get(name)) for name in names]

    def note(self, name: str, subject: str | None = None, recordings: list[str] | None = None) -> None:
        origin = Origin(date=now(), subject=subject, recordings=recordings or [])
        self._notes.write(name, json.dumps({"format": FORMAT, **origin.model_dump()}).encode())

    def forget(self, name: str) -> None:
        if name in self._notes:
            self._notes.delete(name)

    def _noted(self, name: str) -> Origin | None:
        try:
            return Origin.model_validate_json(self._notes.read(name)) if name in self._notes else None
        except (BrainloopError, ValueError):
            return None

    def _of_run(self, name: str, recording: dict[str, Any] | None) -> Origin:
        """A run's model bears the run's id."""
        if recording:
            return Origin(date=recording["date"], subject=recording["subject"], recordings=[recording["name"]])
        run = self._stack.runs.history.get(name)
        return Origin(subject=run.subject if run else None)


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")
