"""Stored models."""

import io
import json
import zipfile
from typing import Any
from urllib.parse import quote

from fastapi import APIRouter, Response

from brainloop_gateway.bodies import RawBody, documented
from brainloop_gateway.context import Stack
from brainloop_gateway.origins import Origin, Origins
from brainloop_gateway.store import Folder

MAX_HEADER_BYTES = 2**22

router = APIRouter(prefix="/models", tags=["models"])


class ModelEntry(Origin):
    name: str
    scenario: str | None
    """Its name, or null if the file is damaged."""


@router.get("")
def list_models(stack: Stack) -> list[ModelEntry]:
    names = stack.store.models.names()
    return [
        ModelEntry(name=name, scenario=_scenario_of(stack.store.models, name), **origin.model_dump())
        for name, origin in zip(names, Origins(stack).of(names), strict=True)
    ]


@router.get("/{name:path}/file", response_class=Response)
def download_model(stack: Stack, name: str) -> Response:
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}.model"}
    return Response(stack.store.models.read(name), headers=headers, media_type="application/octet-stream")


@router.get("/{name:path}")
def get_model(stack: Stack, name: str) -> dict[str, Any]:
    """Its scenario, settings, channels and rate."""
    return {
        "name": name,
        **stack.services.ask("processing", "check_model", content=stack.store.models.read(name)),
    }


@router.put("/{name:path}", openapi_extra=documented("application/octet-stream"))
def put_model(stack: Stack, name: str, body: RawBody) -> dict[str, Any]:
    summary = stack.services.ask("processing", "check_model", content=body)
    if name not in stack.store.models or stack.store.models.read(name) != body:
        stack.store.models.write(name, body)
        Origins(stack).note(name)
    return {"name": name, **summary}


@router.delete("/{name:path}", status_code=204)
def delete_model(stack: Stack, name: str) -> None:
    stack.store.models.delete(name)
    Origins(stack).forget(name)


def _scenario_of(models: Folder, name: str) -> str | None:
    """Read here, because processing would have to load every model, perhaps in the middle of a game."""
    try:
        with zipfile.ZipFile(io.BytesIO(models.read(name))) as archive, archive.open("model.json") as header:
            return str(json.loads(header.read(MAX_HEADER_BYTES))["scenario"]["name"])
    except Exception:  # However one file is damaged, the others must be listed.
        return None
