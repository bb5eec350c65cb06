"""Built-in and stored scenarios."""

from typing import Any

from fastapi import APIRouter, Response
from pydantic import BaseModel

from brainloop.errors import BrainloopError
from brainloop.text import MAX_YAML_BYTES, decode_text, parse_yaml
from brainloop_gateway.bodies import RawBody, documented
from brainloop_gateway.context import Context, Stack
from brainloop_gateway.errors import Conflict
from brainloop_gateway.planning import check_sendable

router = APIRouter(prefix="/scenarios", tags=["scenarios"])


class ScenarioEntry(BaseModel):
    name: str
    built_in: bool


class Fault(BaseModel):
    node: str | None
    text: str


class Review(BaseModel):
    text: str
    """What was sent, decoded."""
    scenario: dict[str, Any] | None
    """Ready for a run's request, if there are no faults."""
    faults: list[Fault]


@router.get("")
def list_scenarios(stack: Stack) -> list[ScenarioEntry]:
    built_in = [name for name in stack.services.ask("processing", "scenarios") if name not in stack.store.scenarios]
    stored = stack.store.scenarios.names()
    return [ScenarioEntry(name=name, built_in=name in built_in) for name in [*built_in, *stored]]


@router.get("/{name}")
def get_scenario(stack: Stack, name: str) -> dict[str, Any]:
    return stack.runs.planner.scenario(name)


@router.get("/{name}/file", response_class=Response)
def download_scenario(stack: Stack, name: str) -> Response:
    """Its YAML as it was written, in UTF-8."""
    if name in stack.store.scenarios:
        text = decode_text(stack.store.scenarios.read(name))
    else:
        stack.runs.planner.scenario(name)
        text = stack.services.ask("processing", "scenario_text", name=name)
    return Response(text, media_type="application/yaml; charset=utf-8")


@router.put("/{name}/file", status_code=204, openapi_extra=documented("application/yaml"))
def upload_scenario(stack: Stack, name: str, body: RawBody) -> None:
    """Store a scenario unchecked, for work that is not finished. It is checked when it is used."""
    _refuse_built_in(stack, name)
    _refuse_large(body)
    stack.store.scenarios.write(name, body)


@router.post("/check", openapi_extra=documented("application/yaml"))
def check_scenario(stack: Stack, body: RawBody) -> Review:
    """Find each node's fault in YAML or JSON, and store nothing."""
    _refuse_large(body)
    text = decode_text(body)
    try:
        content = _parse(body)
    except BrainloopError as error:
        return Review(text=text, scenario=None, faults=[Fault(node=None, text=str(error))])
    return Review(text=text, **stack.services.ask("processing", "review_scenario", content=content))


@router.put("/{name}", openapi_extra=documented("application/yaml"))
def put_scenario(stack: Stack, name: str, body: RawBody) -> dict[str, Any]:
    """Check a scenario in YAML or JSON, and store it as it was sent."""
    _refuse_built_in(stack, name)
    scenario = stack.services.ask("processing", "check_scenario", content=_parse(body))
    stack.store.scenarios.write(name, body)
    return scenario


@router.delete("/{name}", status_code=204)
def delete_scenario(stack: Stack, name: str) -> None:
    _refuse_built_in(stack, name)
    stack.store.scenarios.delete(name)


def _parse(body: bytes) -> Any:
    content = parse_yaml(body, "The scenario")
    check_sendable(content)
    return content


def _refuse_large(body: bytes) -> None:
    if len(body) > MAX_YAML_BYTES:
        raise BrainloopError(f"The scenario is over the limit of {MAX_YAML_BYTES // 1024} KiB. Make it smaller.")


def _refuse_built_in(stack: Context, name: str) -> None:
    if name not in stack.store.scenarios and name in stack.services.ask("processing", "scenarios"):
        raise Conflict(f"{name} is built in and cannot be changed. Use another name.")
