"""How late each screen shows what it is given, as `brainloop timing` measured it."""

import json

from fastapi import APIRouter
from pydantic import Field

from brainloop.errors import BrainloopError
from brainloop.settings import BaseSettings
from brainloop_gateway.context import Context, Stack
from brainloop_gateway.store import Folder

FORMAT = 1

router = APIRouter(prefix="/displays", tags=["displays"])


class Calibration(BaseSettings):
    offset: float = Field(ge=-1, le=1)
    """Seconds from a reported onset to the light. The play page adds them to its onsets."""
    refresh_rate: float | None = Field(None, gt=0)
    """At which it was measured. It is not applied at another."""


class StoredDisplay(Calibration):
    name: str


def _folder(stack: Context) -> Folder:
    return Folder(stack.config.data / "displays", "display", ".json")


@router.get("")
def list_displays(stack: Stack) -> list[StoredDisplay]:
    return [get_display(stack, name) for name in _folder(stack).names()]


@router.get("/{name}")
def get_display(stack: Stack, name: str) -> StoredDisplay:
    content = _folder(stack).read(name)
    try:
        stored = json.loads(content)
        if stored["format"] != FORMAT:
            raise BrainloopError(f"The display {name} was saved by a later release. Upgrade brainloop.")
        return StoredDisplay(name=name, offset=stored["offset"], refresh_rate=stored["refresh_rate"])
    except (ValueError, KeyError, TypeError) as error:
        raise BrainloopError(f"The file of the display {name} is damaged. Run `brainloop timing` again.") from error


@router.put("/{name}")
def put_display(stack: Stack, name: str, calibration: Calibration) -> StoredDisplay:
    _folder(stack).write(name, json.dumps({"format": FORMAT, **calibration.model_dump()}).encode())
    return StoredDisplay(name=name, **calibration.model_dump())


@router.delete("/{name}", status_code=204)
def delete_display(stack: Stack, name: str) -> None:
    _folder(stack).delete(name)
