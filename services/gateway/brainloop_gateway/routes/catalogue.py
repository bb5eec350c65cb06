"""What the stack is and offers."""

from typing import Any

from fastapi import APIRouter
from pydantic import BaseModel, JsonValue

from brainloop.settings import BaseSettings, unknown
from brainloop_gateway.context import Stack
from brainloop_gateway.errors import NotFound
from brainloop_gateway.services import ServiceStatus

router = APIRouter(tags=["catalogue"])


class PlanRequest(BaseSettings):
    settings: dict[str, JsonValue] = {}
    """The game's own."""


class GamePlan(BaseModel):
    players: int
    scenario: dict[str, Any] | None
    """With the defaults that the game gives its parameters."""
    plays_recordings: bool
    calibration_only: dict[str, Any] | None
    """Added to a run's settings, these calibrate without playing."""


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


@router.post("/games/{name}/plan")
def plan_game(stack: Stack, name: str, request: PlanRequest | None = None) -> GamePlan:
    """What the game would need with these settings. Starts nothing."""
    if name not in (names := [game["name"] for game in list_games(stack)]):
        raise NotFound(str(unknown("game", name, names)))
    plan = stack.services.ask("games", "plan", game=name, settings=request.settings if request else {})
    scenario = stack.runs.planner.scenario(plan["scenario"]) if isinstance(plan["scenario"], str) else plan["scenario"]
    parameters = scenario.setdefault("parameters", {}) if scenario else {}
    for key in plan["scenario_settings"].keys() & parameters.keys():
        parameters[key]["default"] = plan["scenario_settings"][key]
    if (only := plan["calibration_only"]) is not None:
        # Its lengths are meant for a crowd of simulated people. A person's are the operator's to choose.
        only = {key: value for key, value in only.items() if not (type(value) in (int, float) and value)}
    return GamePlan(**plan | {"scenario": scenario, "calibration_only": only})


@router.get("/nodes")
def list_nodes(stack: Stack) -> list[dict[str, Any]]:
    """The node types that a scenario may use."""
    return stack.services.ask("processing", "nodes")
