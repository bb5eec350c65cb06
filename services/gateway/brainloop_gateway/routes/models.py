"""Stored models."""

from typing import Any

from fastapi import APIRouter, Response

from brainloop_gateway.bodies import RawBody, documented
from brainloop_gateway.context import Stack

router = APIRouter(prefix="/models", tags=["models"])


@router.get("")
def list_models(stack: Stack) -> list[dict[str, Any]]:
    return [{"name": name} for name in stack.store.models.names()]


@router.get("/{name}")
def get_model(stack: Stack, name: str) -> dict[str, Any]:
    """Its scenario, settings, channels and rate."""
    return {
        "name": name,
        **stack.services.ask("processing", "check_model", content=stack.store.models.read(name)),
    }


@router.get("/{name}/file", response_class=Response)
def download_model(stack: Stack, name: str) -> Response:
    return Response(stack.store.models.read(name), media_type="application/octet-stream")


@router.put("/{name}", openapi_extra=documented("application/octet-stream"))
def put_model(stack: Stack, name: str, body: RawBody) -> dict[str, Any]:
    summary = stack.services.ask("processing", "check_model", content=body)
    stack.store.models.write(name, body)
    return {"name": name, **summary}


@router.delete("/{name}", status_code=204)
def delete_model(stack: Stack, name: str) -> None:
    stack.store.models.delete(name)
