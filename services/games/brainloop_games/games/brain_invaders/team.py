"""What changes when several people play, after Korczowski, Congedo and Jutten (2015)."""

from typing import Any

from brainloop.errors import BrainloopError
from brainloop_games.stage import Stage

LEVELS = 9
GAPS = (0.07, 0.05, 1.0)
"""An exponential of 70 ms, kept above 50 ms, has the paper's mean of 120 ms."""

PARAMETERS = {
    "decoder": {"default": "ensemble", "description": "The classifier."},
    "fusion": {"default": "weighted", "description": "weighted by reliability, or the paper's multi or hyper."},
    "mode": {"default": "calibrated", "description": "calibrated or adaptive.", "after_training": True},
    "confidence": {"default": 0, "description": "The probability that a shot needs.", "after_training": True},
    "artefacts": {"default": "ignore", "description": "ignore, report or pause.", "after_training": True},
    "window": {"default": [0, 0.8], "description": "The epoch, in seconds from the flash."},
    "band": {"default": [1, 20], "description": "The band-pass, in Hz."},
    "channels": {"default": None, "description": "The channels of each player's own amplifier; by default, all."},
}


def scenario(players: int, split: bool | list[list[str]]) -> dict[str, Any]:
    """The steps of `p300` for each player as far as the epochs, and one classifier for them all."""
    streams = [f"p{number}" for number in range(1, players + 1)]
    nodes: dict[str, Any] = {}
    for number, stream in enumerate(streams, start=1):
        source: dict[str, Any] = {"stream": stream, "channels": "$channels"}
        if split:
            channels = {"channels": split[number - 1]} if isinstance(split, list) else {"share": [number, players]}
            source = {"stream": "p1", "rename": stream, **channels}
        nodes |= _player(stream, source, [f"decimate-{other}" for other in streams if other != stream])
    epochs, signals, potatoes = (
        [f"{name}-{stream}" for stream in streams] for name in ("epochs", "decimate", "potato")
    )
    choices = {"decoder": "$decoder", "fusion": "$fusion", "mode": "$mode"}
    nodes |= {
        "join": _node("join", {"streams": streams}, signal=signals, epochs=epochs, events=epochs),
        "classifier": _node("team-classifier", choices, epochs="join", events="join"),
        "select": _node("select", {"confidence": "$confidence"}, scores="classifier", events="classifier"),
        "output": _node("output", {}, scores="classifier", decisions="select", notices=potatoes),
    }
    parameters = {key: value for key, value in PARAMETERS.items() if not (split and key == "channels")}
    return {"format": 1, "name": "p300-team", "parameters": parameters, "nodes": nodes}


def prepare(stage: Stage, players: int) -> None:
    """Refuse a scenario that would ignore somebody, and play on when an amplifier is unplugged."""
    nodes = (stage.run.scenario or {}).get("nodes", {})
    if (heard := sum(node["type"] == "source" for node in nodes.values())) != players:
        raise BrainloopError(
            f"The model or scenario is for {heard} of {players} players. Leave it out to calibrate together."
        )
    stage.ignored_holds |= {f"amplifier-{source.stream}" for source in stage.run.sources}


def _player(stream: str, source: dict[str, Any], partners: list[str]) -> dict[str, Any]:
    eeg, filtered, decimated = (f"{name}-{stream}" for name in ("eeg", "filter", "decimate"))
    cutting = {"labels": ["Target", "NonTarget"], "window": "$window", "sfreq": 128}
    return {
        eeg: _node("source", source),
        filtered: _node("erp-bandpass", {"band": "$band"}, signal=eeg),
        decimated: _node("decimate", {"sfreq": 128, "antialias": False}, signal=filtered),
        f"epochs-{stream}": _node("epochs", cutting, signal=decimated, events=eeg),
        f"potato-{stream}": _node("potato", {"action": "$artefacts"}, signal=decimated, partners=partners),
    }


def _node(kind: str, settings: dict[str, Any], **inputs: str | list[str]) -> dict[str, Any]:
    return {"type": kind, "settings": settings, "inputs": inputs}
