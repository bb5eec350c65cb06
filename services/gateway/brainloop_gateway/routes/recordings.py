"""Recordings. They lie on the recorder's disk, so they travel over the bus in pieces."""

import secrets
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from urllib.parse import quote

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse
from pydantic import BaseModel, JsonValue
from starlette.requests import ClientDisconnect

from brainloop.errors import BrainloopError
from brainloop.settings import BaseSettings
from brainloop.text import parse_yaml
from brainloop_gateway.bodies import documented
from brainloop_gateway.context import Context, Stack
from brainloop_gateway.errors import Conflict, NotFound

router = APIRouter(prefix="/recordings", tags=["recordings"])

PIECE_BYTES = 2**20
POLL_SECONDS = 0.1


class Listed(BaseModel):
    name: str
    """Its path in the recordings folder."""
    subject: str | None
    run: str | None
    game: str | None
    size: int
    date: str


class ReplayRequest(BaseSettings):
    settings: dict[str, JsonValue] = {}
    model: str | None = None
    """A stored model to use in place of the run's own."""


@router.get("")
def list_recordings(stack: Stack) -> list[Listed]:
    """The newest first."""
    return stack.services.ask("recorder", "list")


@router.get("/{name:path}/file", response_class=StreamingResponse)
def download_recording(stack: Stack, name: str) -> StreamingResponse:
    """Of a run that is going on, all that there is so far."""
    size = _size(stack, name)

    def pieces() -> Iterator[bytes]:
        for offset in range(0, size, PIECE_BYTES):
            yield stack.services.ask(
                "recorder", "read", recording=name, offset=offset, count=min(PIECE_BYTES, size - offset)
            )

    disposition = f"attachment; filename*=UTF-8''{quote(name.rpartition('/')[2])}"
    headers = {"Content-Length": str(size), "Content-Disposition": disposition}
    return StreamingResponse(pieces(), headers=headers, media_type="application/octet-stream")


@router.post("/{name:path}/replay")
def replay_recording(stack: Stack, name: str, body: ReplayRequest | None = None) -> dict[str, Any]:
    """What `brainloop replay --json` prints."""
    body = body or ReplayRequest()
    model = None if body.model is None else stack.store.models.read(body.model)
    return _examine(stack, "replay", name, settings=body.settings, model=model)


@router.get("/{name:path}")
def get_recording(stack: Stack, name: str, request: Request) -> dict[str, Any]:
    """What `brainloop info --json` prints. The query takes its settings, such as `?sfreq=256`."""
    settings = {key: parse_yaml(value, key) for key, value in request.query_params.items()}
    return {"name": name, **_examine(stack, "info", name, settings=settings)}


@router.put("/{name:path}", status_code=201, openapi_extra=documented("application/octet-stream"))
async def put_recording(stack: Stack, name: str, request: Request) -> Listed:
    """Never replaces a file."""

    async def ask(command: str, **arguments: Any) -> Any:
        return await run_in_threadpool(stack.services.ask, "recorder", command, **arguments)

    taken = Conflict(f"There is already a recording {name!r:.200}. Choose another name.")
    if "." not in name.rpartition("/")[2]:
        raise BrainloopError("A recording's name needs the ending of its format, such as .edf.")
    if await ask("size", recording=name) is not None:
        raise taken
    upload, offset, piece = secrets.token_hex(8), 0, bytearray()
    try:
        async for part in request.stream():
            piece += part
            if len(piece) >= PIECE_BYTES or not part:  # The last part is empty.
                await ask("write", upload=upload, offset=offset, content=bytes(piece))
                offset, piece = offset + len(piece), bytearray()
        if not offset:
            raise BrainloopError("The upload is empty. Send the file as the request's body.")
        if (listed := await ask("keep", upload=upload, recording=name)) is None:
            raise taken
        return listed
    except ClientDisconnect:
        raise BrainloopError("The upload was broken off. Send it again.") from None
    finally:
        with suppress(BrainloopError):
            await ask("discard", upload=upload)


def _size(stack: Context, name: str) -> int:
    if (size := stack.services.ask("recorder", "size", recording=name)) is None:
        raise NotFound(f"There is no recording {name!r:.200}. GET /api/v1/recordings lists them.")
    return size


def _examine(stack: Context, action: str, name: str, **arguments: Any) -> dict[str, Any]:
    _size(stack, name)
    job = stack.services.ask("recorder", "examine", action=action, recording=name, **arguments)
    while (result := stack.services.ask("recorder", "result", job=job)) is None:
        time.sleep(POLL_SECONDS)
    return result
