"""Built-in and stored scenarios."""

from typing import Any

from fastapi import APIRouter
from pydantic import BaseModel

from brainloop.text import parse_yaml
from brainloop_gateway.bodies import RawBody, documented
from brainloop_gateway.context import Context, Stack
from brainloop_gateway.errors import Conflict

router = APIRouter(prefix="/scenarios", tags=["scenarios"])


class ScenarioEntry(BaseModel):
    name: str
    built_in: bool


@router.get("")
def list_scenarios(stack: Stack) -> list[ScenarioEntry]:
    built_in = [name for name in stack.services.ask("processing", "scenarios") if name not in stack.store.scenarios]
    stored = stack.store.scenarios.names()
    return [ScenarioEntry(name=name, built_in=name in built_in) for name in [*built_in, *stored]]


@router.get("/{name}")
def get_scenario(stack: Stack, name: str) -> dict[str, Any]:
    return stack.runs.planner.scenario(name)


@router.put("/{name}", openapi_extra=documented("application/yaml"))
def put_scenario(stack: Stack, name: str, body: RawBody) -> dict[str, Any]:
    """Check a scenario in YAML or JSON, and store it as it was sent."""
    _refuse_built_in(stack, name)
    scenario = stack.services.ask("processing", "check_scenario", content=parse_yaml(body, "The scenario"))
    stack.store.scenarios.write(name, body)
    return scenario


@router.delete("/{name}", status_code=204)
def delete_scenario(stack: Stack, name: str) -> None:
    _refuse_built_in(stack, name)
    stack.store.scenarios.delete(name)


def _refuse_built_in(stack: Context, name: str) -> None:
    if name not in stack.store.scenarios and name in stack.services.ask("processing", "scenarios"):
        raise Conflict(f"{name} is built in and cannot be changed. Use another name.")
