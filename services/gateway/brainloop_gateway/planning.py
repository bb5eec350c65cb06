"""Turns a user's request into a run that the services can start."""

import secrets
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from pydantic import Field, JsonValue

from brainloop import wire
from brainloop.errors import BrainloopError
from brainloop.messages import Run, Source
from brainloop.settings import BaseSettings, unknown
from brainloop.text import parse_yaml
from brainloop_gateway.errors import NotFound
from brainloop_gateway.services import REQUIRED, Services
from brainloop_gateway.store import Store
from brainloop_recordings import split_settings

SECTIONS = ("tagging",)


class SourceRequest(BaseSettings):
    driver: str
    settings: dict[str, JsonValue] = {}
    instance: str | None = None
    """The acquisition service that has this amplifier, by its --instance name."""


class RunRequest(BaseSettings):
    game: str | None = None
    """With no game, the scenario just runs on the sources."""
    scenario: str | dict[str, JsonValue] | None = None
    """A name, or a whole scenario. By default the model's, or else the game's."""
    instance: str | None = None
    """Pins the scenario to the processing service with this --instance name."""
    model: str | None = None
    subject: str | None = None
    sources: list[SourceRequest] = Field([], max_length=16)
    """They become the streams p1, p2 and so on. By default, a simulated person for each player."""
    settings: dict[str, JsonValue] = {}
    """Of the game and the scenario by name, and of sources as `simulator.response` or `p2.response`."""
    seed: int | None = Field(None, ge=0, lt=2**53)
    """By default 0 at full speed, and a new one in real time."""
    headless: bool = False
    record: bool = True
    speed: Literal["real", "full", "paced"] | None = None
    """By default, full for a headless game that needs no amplifier. Paced can be paused, stepped and hurried."""


@dataclass
class Planned:
    run: Run
    calibration_only: dict[str, Any] | None


class Planner:
    def __init__(self, services: Services, store: Store) -> None:
        self._services = services
        self._ask = services.ask
        self._store = store

    def scenario(self, name: str) -> dict[str, Any]:
        """A stored one comes first, so that a new built-in never takes the place of a user's."""
        if name in self._store.scenarios:
            content = parse_yaml(self._store.scenarios.read(name), f"The scenario {name}")
            check_sendable(content)
            return self._ask("processing", "check_scenario", content=content)
        built_in = self._ask("processing", "scenarios")
        if name not in built_in:
            raise NotFound(str(unknown("scenario", name, [*built_in, *self._store.scenarios.names()])))
        return built_in[name]

    def plan(self, request: RunRequest) -> Planned:
        check_sendable(request.scenario)
        if request.subject is not None:
            self._store.subjects.read(request.subject)
        game_keys = self._game_keys(request.game)
        game_settings = {key: value for key, value in request.settings.items() if key in game_keys}
        needs = self._ask("games", "plan", game=request.game, settings=game_settings) if request.game else {}
        model = None if request.model is None else self._store.models.read(request.model)
        if model is not None and isinstance(request.scenario, dict):
            model = self._ask("processing", "transplant", content=model, scenario=request.scenario)
        summary = {} if model is None else self._ask("processing", "check_model", content=model)
        scenario = self._choose_scenario(request, summary.get("scenario"), needs.get("scenario"))
        parameters = scenario["parameters"] if scenario else {}
        wanted = request.sources or [SourceRequest(driver="simulator")] * needs.get("players", 1)
        if any(source.driver == "replay" for source in wanted):
            request, wanted = _route_file_settings(request, wanted, [*game_keys, *parameters], summary)
        for key in request.settings:
            if "." not in key and key not in game_keys and key not in parameters:
                raise unknown("setting", key, [*game_keys, *parameters])
        sources, drivers = self._sources(wanted, needs.get("driver_settings", {}))
        _route_source_settings(request, sources)
        virtual = _is_virtual(request, needs, drivers)
        acquisitions = list(dict.fromkeys(source.service for source in sources))
        if virtual and len(acquisitions) > 1:
            raise BrainloopError("Sources on several machines run in real time only. Use the speed `real`.")
        processing = self._services.choose("processing", request.instance)
        recorder = ["recorder"] if request.record and "recorder" in REQUIRED else []
        settings = needs.get("scenario_settings", {}) | request.settings
        run = Run(
            id=f"{datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(2)}",
            seed=request.seed if request.seed is not None else 0 if virtual else secrets.randbelow(2**31),
            subject=request.subject,
            virtual=virtual,
            paced=request.speed == "paced",
            # Each is ready before those that feed it.
            services=[*recorder, processing, "tagging", *acquisitions, "games"],
            followers=["tagging", processing, *recorder],
            sources=sources,
            scenario=scenario,
            scenario_settings={key: value for key, value in settings.items() if key in parameters},
            model=model,
            game=request.game,
            game_settings=game_settings,
            headless=request.headless,
            record=request.record,
            tagging=needs.get("tagging_settings", {}) | _section(request, "tagging"),
        )
        return Planned(run, needs.get("calibration_only"))

    def _sources(self, wanted: list[SourceRequest], defaults: dict[str, Any]) -> tuple[list[Source], list[Any]]:
        sources, drivers = [], []
        for number, source in enumerate(wanted, start=1):
            service = self._services.choose("acquisition", source.instance)
            offered = {driver["name"]: driver for driver in self._services.ask_instance(service, "drivers")}
            if source.driver not in offered:
                raise unknown("driver", source.driver, offered)
            settings = defaults.get(source.driver, {}) | source.settings
            sources.append(Source(stream=f"p{number}", driver=source.driver, settings=settings, service=service))
            drivers.append(offered[source.driver])
        return sources, drivers

    def _game_keys(self, name: str | None) -> list[str]:
        if name is None:
            return []
        games = {game["name"]: game for game in self._ask("games", "games")}
        if name not in games:
            raise unknown("game", name, games)
        return list(games[name]["settings"]["properties"])

    def _choose_scenario(self, request: RunRequest, scenario: Any, default: Any) -> dict[str, Any] | None:
        if scenario is None:
            if isinstance(request.scenario, dict):
                return self._ask("processing", "check_scenario", content=request.scenario)
            choice = request.scenario or default
            return self.scenario(choice) if isinstance(choice, str) else choice
        if isinstance(request.scenario, str) and self.scenario(request.scenario)["name"] != scenario["name"]:
            raise BrainloopError(f"The model is for the scenario {scenario['name']}. Leave out one of the two.")
        return scenario


def check_sendable(scenario: Any) -> None:
    try:
        wire.pack(scenario)
    except (TypeError, ValueError, OverflowError):
        raise BrainloopError("The scenario holds a number over 64 bits or a broken letter. Correct it.") from None


def _section(request: RunRequest, name: str) -> dict[str, Any]:
    return {key.split(".", 1)[1]: value for key, value in request.settings.items() if key.startswith(f"{name}.")}


def _route_file_settings(
    request: RunRequest, sources: list[SourceRequest], taken: list[str], model: dict[str, Any]
) -> tuple[RunRequest, list[SourceRequest]]:
    """Settings about reading a file, such as `events.T1`, go to the replay. A model's own mapping is the default."""
    options, rest = split_settings(request.settings, taken)
    reading = options.with_default_events(model.get("events", {})).model_dump(exclude_defaults=True)
    return request.model_copy(update={"settings": rest}), [
        source.model_copy(update={"settings": reading | source.settings}) if source.driver == "replay" else source
        for source in sources
    ]


def _route_source_settings(request: RunRequest, sources: list[Source]) -> None:
    streams = [source.stream for source in sources]
    dotted = [(*key.split(".", 1), value) for key, value in request.settings.items() if "." in key]
    dotted = [entry for entry in dotted if entry[0] not in SECTIONS]
    # A stream's own setting wins over its driver's.
    for owner, key, value in sorted(dotted, key=lambda entry: entry[0] in streams):
        chosen = [source for source in sources if owner in (source.stream, source.driver)]
        if not chosen:
            raise unknown("source", owner, {*streams, *(source.driver for source in sources)})
        for chosen_source in chosen:
            chosen_source.settings[str(key)] = value


def _is_virtual(request: RunRequest, needs: dict[str, Any], drivers: list[dict[str, Any]]) -> bool:
    if request.speed == "paced":
        if request.game:
            raise BrainloopError("A game keeps its own pace. Use the speed `real` or `full`, or leave the game out.")
        here = len({source.instance for source in request.sources}) <= 1
        return here and all(driver["virtual"] for driver in drivers)
    if request.game and any(driver["recorded"] for driver in drivers):
        if not needs["plays_recordings"]:
            raise BrainloopError(f"{request.game} cannot be played on a recording. Use `brainloop predict` instead.")
        return True  # The game asks for the recording's EEG as it needs it.
    if request.speed is None:
        return bool(request.game and request.headless and all(driver["virtual"] for driver in drivers))
    return request.speed == "full"
