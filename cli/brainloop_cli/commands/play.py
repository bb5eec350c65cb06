import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from brainloop.errors import BrainloopError
from brainloop_cli.options import BusPort, Data, Json, Port, Set, parse_settings, set_bridge

if TYPE_CHECKING:
    from brainloop_cli.api import Api


def command(
    game: Annotated[str, typer.Argument(metavar="GAME", help="Such as brain-invaders.")],
    headless: Annotated[bool, typer.Option("--headless", help="No browser; as fast as the source allows.")] = False,
    as_json: Json = False,
    seed: Annotated[int | None, typer.Option(min=0, help="Makes the game and the simulator repeatable.")] = None,
    settings: Set = None,
    model: Annotated[Path | None, typer.Option(help="A model file, instead of calibrating.")] = None,
    recording: Annotated[Path | None, typer.Option(help="Play on this file's EEG.")] = None,
    source: Annotated[
        list[str] | None, typer.Option(metavar="DRIVER", help="An amplifier's driver, once for each.")
    ] = None,
    subject: Annotated[str | None, typer.Option(help="Who is playing.")] = None,
    record: Annotated[bool, typer.Option(help="Store the run as XDF.")] = True,
    port: Port = None,
    bus_port: BusPort = None,
    data: Data = None,
) -> None:
    """Play one game on a stack of its own, calibrating first if it must."""
    from brainloop_cli.supervisor import Supervisor, local_config, stop_on_signals
    from brainloop_cli.watching import follow, open_browser

    sources: list[dict[str, Any]] = [{"driver": driver} for driver in source or ()]
    request: dict[str, Any] = {"game": game, "headless": headless, "seed": seed, "record": record}
    request["settings"] = parse_settings([pair for pair in settings or () if not pair.startswith("bridge.")])
    set_bridge([pair for pair in settings or () if pair.startswith("bridge.")])
    if recording is not None:
        recording = recording.resolve()
        if not recording.exists():
            raise BrainloopError(f"There is no file {recording}. Check the path.")
        sources.append({"driver": "replay", "settings": {"file": recording.name}})
    model_file = None if model is None else _read_model(model)
    stop_on_signals()
    with Supervisor(local_config(port, bus_port, data, recording.parent if recording else None)) as stack:
        if model_file is not None:
            request["model"] = _store_model(stack.api, model_file)
        if subject is not None:
            request["subject"] = _store_subject(stack.api, subject)
        run = stack.api.call("POST", "/runs", request | {"sources": sources})
        if not headless:
            open_browser(f"{stack.api.url}/play")
        run = follow(stack.api, run)
    if run["state"] != "finished":
        raise BrainloopError(run["error"] or "The game was stopped before its end.")
    result = {"game": game, "run": run["id"], "seed": run["seed"], **run["result"]}
    if run["model"]:
        result["model"] = str(stack.config.data / "models" / f"{run['model']}.model")
    if run["recording"]:
        result["recording"] = str(stack.config.data / "recordings" / run["recording"])
    print(json.dumps(result) if as_json else "\n".join(f"{key}: {value}" for key, value in result.items()))


def _read_model(path: Path) -> bytes:
    from brainloop_processing.model import Model

    return Model.load(path).to_bytes()


def _store_model(api: "Api", content: bytes) -> str:
    from hashlib import sha256

    return api.call("PUT", f"/models/imported-{sha256(content).hexdigest()[:12]}", content)["name"]


def _store_subject(api: "Api", name: str) -> str:
    from urllib.parse import quote

    if "/" in name:
        raise BrainloopError("A subject's name cannot hold a slash. Choose another.")
    if {"name": name} not in api.call("GET", "/subjects"):
        api.call("PUT", f"/subjects/{quote(name)}", {})
    return name
