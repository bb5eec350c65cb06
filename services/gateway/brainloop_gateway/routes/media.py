"""Pictures and sounds for cues."""

import re

from fastapi import APIRouter, Response

from brainloop.errors import BrainloopError
from brainloop.media import PICTURES, SOUNDS, ending
from brainloop_gateway.bodies import RawBody, documented
from brainloop_gateway.context import Context, Stack
from brainloop_gateway.store import Folder

router = APIRouter(prefix="/media", tags=["media"])

FORMATS = PICTURES.formats | SOUNDS.formats


@router.get("")
def list_media(stack: Stack) -> list[str]:
    return _folder(stack).names()


@router.get("/{name}", response_class=Response)
def download_media(stack: Stack, name: str) -> Response:
    content = _folder(stack).read(name)
    return Response(content, media_type=_media_type(name, content), headers={"Cache-Control": "no-cache"})


@router.put("/{name}", status_code=204, openapi_extra=documented("application/octet-stream"))
def put_media(stack: Stack, name: str, content: RawBody) -> None:
    """Replaces a file of that name."""
    _media_type(name, content)
    _folder(stack).write(name, content)


@router.delete("/{name}", status_code=204)
def delete_media(stack: Stack, name: str) -> None:
    _folder(stack).delete(name)


def _folder(stack: Context) -> Folder:
    return Folder(stack.config.data / "media", "picture or sound", ".media")


def _media_type(name: str, content: bytes) -> str:
    """By the content, so that a JPEG saved as .png still shows."""
    for formats in (PICTURES.formats, SOUNDS.formats):
        if ending(name) in formats:
            for media_type, signature in formats.values():
                if re.match(signature, content):
                    return media_type
            raise BrainloopError(f"{name} does not hold what its name says. Save it as one of {', '.join(formats)}.")
    raise BrainloopError(f"{name!r:.80} cannot name a picture or a sound. End it in one of {', '.join(FORMATS)}.")
