"""Pausing a run, and looking inside its graph."""

from typing import Any, Literal

from fastapi import APIRouter
from pydantic import BaseModel

from brainloop.messages import Run
from brainloop.settings import BaseSettings
from brainloop_gateway.context import Context, Stack
from brainloop_gateway.errors import Conflict, NotFound

router = APIRouter(prefix="/runs", tags=["runs"])


class PaceRequest(BaseSettings):
    pace: Literal["play", "pause", "step", "fast"]
    """`step` pauses, and lets one block through."""


class Pace(BaseModel):
    pace: Literal["play", "pause", "fast"]
    behind: float = 0.0
    """Seconds of an amplifier's signal that the graph has yet to get."""


class NodeStatus(BaseModel):
    state: Literal["waiting", "working", "untrained", "trained", "failed"]
    inputs: int
    """Items that it has handled while watched."""
    mean_seconds: float | None
    """Its own time for an item, over the latest ones."""
    longest_seconds: float | None
    error: str | None
    warning: str | None


class GraphStatus(BaseModel):
    nodes: dict[str, NodeStatus]
    link: dict[str, Any] | None
    """The latest items of the output that was asked for, shaped for display."""


@router.get("/{id}/pace")
def get_pace(stack: Stack, id: str) -> Pace:
    return stack.services.ask_instance(_pacer(stack, id), "pace")


@router.post("/{id}/pace")
def set_pace(stack: Stack, id: str, request: PaceRequest) -> Pace:
    return stack.services.ask_instance(_pacer(stack, id), "pace", pace=request.pace)


@router.get("/{id}/graph")
def get_graph(stack: Stack, id: str, node: str | None = None, output: str | None = None) -> GraphStatus:
    """Of the active run or the last. Nodes are measured only for a few seconds after each request."""
    status, active = stack.runs.find(id), stack.runs.active
    service = _processing(active.run) if active else stack.services.choose("processing")
    graph = stack.services.ask_instance(service, "inspect", run=status.id, node=node, output=output)
    if graph is None:
        raise NotFound(f"The run {status.id} has no graph to look into. Start a run with a scenario.")
    return graph


def _pacer(stack: Context, id: str) -> str:
    """The service that can hold this run's data back."""
    status, active = stack.runs.find(id), stack.runs.active
    if active is None or active.run.id != status.id:
        raise Conflict(f"The run {status.id} is over. Start another.")
    run = active.run
    if not run.paced:
        raise Conflict("This run keeps its own pace. Start one with the speed `paced` and no game.")
    return run.sources[0].service if run.virtual else _processing(run)


def _processing(run: Run) -> str:
    return next(name for name in run.services if name.startswith("processing"))
