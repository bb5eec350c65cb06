"""Does one of the gateway's jobs, in a folder that holds `order.json` and the files that it names.

Each line of standard output is JSON: progress, and at last the `result` or an `error`.
"""

import json
import os
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from brainloop.errors import BrainloopError

NICENESS = 10
STEPS = 100

Order = dict[str, Any]


def main() -> None:
    getattr(os, "nice", int)(NICENESS)
    threading.Thread(target=_follow_gateway, daemon=True).start()
    order = json.loads(Path("order.json").read_bytes())
    output = Path.cwd()
    os.chdir("recordings")  # Then every sentence names a recording as the user knows it.
    try:
        _say(result={"evaluate": _evaluate, "train": _train, "test": _test}[order["action"]](order, output))
    except BrainloopError as error:
        _say(error=str(error))


def _evaluate(order: Order, output: Path) -> dict[str, Any]:
    from brainloop_processing.evaluation import evaluate
    from brainloop_processing.evaluation.report import render
    from brainloop_processing.evaluation.sessions import subject_of
    from brainloop_recordings import read

    scenario, settings, options = _recipe(order)
    result = evaluate(
        scenario,
        [read(name, options) for name in order["recordings"]],
        settings,
        subjects=[
            subject or subject_of(name) for name, subject in zip(order["recordings"], order["subjects"], strict=True)
        ],
        split_names=order["splits"],
        jobs=1,
        progress=lambda done, total: _say(text="Evaluating", done=done, total=total),
    )
    result["notes"] += _left_out(scenario)
    (output / "report.html").write_bytes(render(result).encode(errors="replace"))
    return result


def _train(order: Order, output: Path) -> dict[str, Any]:
    from brainloop_processing import offline
    from brainloop_recordings import read

    scenario, settings, options = _recipe(order)
    if _left_out(scenario):
        raise BrainloopError("A recording is read as one player's, and this scenario has several. Calibrate in a game.")
    recordings = (read(name, options) for name in order["recordings"])
    model = offline.train(scenario, settings, recordings, _progress("Training", order), options.events)
    model.save(output / "trained")
    return {"ch_names": model.ch_names, "sfreq": model.sfreq}


def _test(order: Order, output: Path) -> dict[str, Any]:
    from brainloop_processing import offline
    from brainloop_processing.evaluation import metrics
    from brainloop_processing.evaluation.sessions import Session
    from brainloop_processing.graph import Graph
    from brainloop_processing.model import Model
    from brainloop_recordings import read

    model = Model.load(output / "model")
    _, settings, options = _recipe(order)
    if settings != order["model_settings"]:
        raise BrainloopError("A test takes the model as it is. Leave out the scenario's settings.")
    progress, rows = _progress("Testing", order), []
    for name in order["recordings"]:
        recording = read(name, options)
        session = Session.of(recording, "", Graph.from_model(model, {}))
        scores = offline.predict(model, recording, progress)
        if (figures := metrics.measure(scores, session.onsets, sorted(set(session.codes.tolist())))) is None:
            raise BrainloopError(f"The trials of {name} that could be scored hold one class only. Choose another.")
        rows.append({"recording": name, **figures})
    return {"results": rows, "notes": _left_out(model.scenario)}


def _recipe(order: Order) -> tuple[Any, dict[str, Any], Any]:
    """The scenario, its settings, and the options for reading files."""
    from brainloop_processing.scenario import parse
    from brainloop_recordings import split_settings

    scenario = parse(order["scenario"], "The scenario")
    options, settings = split_settings(order["settings"], scenario.parameters)
    return scenario, order["model_settings"] | settings, options.with_default_events(order["model_events"])


def _left_out(scenario: Any) -> list[str]:
    streams = {str(node.settings.get("stream", "p1")) for node in scenario.nodes.values() if node.type == "source"}
    return ["The other players' EEG is not read: these figures are of one player alone."] if len(streams) > 1 else []


def _progress(text: str, order: Order) -> Callable[[float], None]:
    share = 0.0

    def advance(more: float) -> None:
        nonlocal share
        before, share = share, share + more / len(order["recordings"])
        if int(share * STEPS) > int(before * STEPS):
            _say(text=text, done=int(share * STEPS), total=STEPS)

    return advance


def _say(**fields: Any) -> None:
    print(json.dumps(fields), flush=True)


def _follow_gateway() -> None:
    """Standard input closes when the gateway dies, however it dies."""
    os.read(0, 1)
    os._exit(1)


if __name__ == "__main__":
    main()
