"""Starting and stopping. The id `current` stands for the active run."""

from fastapi import APIRouter

from brainloop_gateway.active_run import RunStatus
from brainloop_gateway.context import Stack
from brainloop_gateway.planning import RunRequest

router = APIRouter(prefix="/runs", tags=["runs"])


@router.get("")
def list_runs(stack: Stack) -> list[RunStatus]:
    """Since the gateway started, newest first."""
    return list(reversed(stack.runs.history.values()))


@router.post("", status_code=201)
def start_run(stack: Stack, request: RunRequest) -> RunStatus:
    return stack.runs.start(request)


@router.get("/{id}")
def get_run(stack: Stack, id: str) -> RunStatus:
    return stack.runs.find(id)


@router.post("/{id}/stop")
def stop_run(stack: Stack, id: str) -> RunStatus:
    return stack.runs.stop(id)
