"""The people who wear the cap."""

import json

from fastapi import APIRouter
from pydantic import Field

from brainloop.errors import BrainloopError
from brainloop.settings import BaseSettings
from brainloop_gateway.context import Stack

FORMAT = 1

router = APIRouter(prefix="/subjects", tags=["subjects"])


class SubjectDetails(BaseSettings):
    notes: str = Field("", max_length=10_000)


class Subject(SubjectDetails):
    name: str


@router.get("")
def list_subjects(stack: Stack) -> list[dict[str, str]]:
    return [{"name": name} for name in stack.store.subjects.names()]


@router.get("/{name:path}")
def get_subject(stack: Stack, name: str) -> Subject:
    content = stack.store.subjects.read(name)
    try:
        stored = json.loads(content)
        if stored["format"] != FORMAT:
            raise BrainloopError(f"The subject {name:path} was saved by a later release. Upgrade brainloop.")
        return Subject(name=name, notes=stored["notes"])
    except (ValueError, KeyError, TypeError) as error:
        raise BrainloopError(f"The file of the subject {name:path} is damaged. Save the subject again.") from error


@router.put("/{name:path}")
def put_subject(stack: Stack, name: str, details: SubjectDetails | None = None) -> Subject:
    notes = details.notes if details else ""
    stack.store.subjects.write(name, json.dumps({"format": FORMAT, "notes": notes}).encode())
    return Subject(name=name, notes=notes)


@router.delete("/{name:path}", status_code=204)
def delete_subject(stack: Stack, name: str) -> None:
    """Models and recordings stay."""
    stack.store.subjects.delete(name)
