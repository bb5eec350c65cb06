"""What the stack is and offers."""

from typing import Any

from fastapi import APIRouter

from brainloop_gateway.context import Stack
from brainloop_gateway.services import ServiceStatus

router = APIRouter(tags=["catalogue"])


@router.get("/services")
def list_services(stack: Stack) -> list[ServiceStatus]:
    return stack.services.statuses()


@router.get("/sources")
def list_sources(stack: Stack) -> list[dict[str, Any]]:
    """The drivers, each with the JSON schema of its settings."""
    return stack.services.ask("acquisition", "drivers")


@router.get("/streams")
def list_streams(stack: Stack) -> list[dict[str, Any]]:
    """The streams of the active run."""
    stack.services.ask("gateway", "ping")  # Then it has heard of the streams of a run that has just started.
    streams = map(vars, stack.runs.streams())
    return [{key: value for key, value in stream.items() if key not in ("sender", "seq")} for stream in streams]


@router.get("/games")
def list_games(stack: Stack) -> list[dict[str, Any]]:
    return stack.services.ask("games", "games")


@router.get("/nodes")
def list_nodes(stack: Stack) -> list[dict[str, Any]]:
    """The node types that a scenario may use."""
    return stack.services.ask("processing", "nodes")
