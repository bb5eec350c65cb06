import json
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from brainloop.errors import BrainloopError
from brainloop_cli.options import Data, Json, Set, parse_settings


def command(
    model: Annotated[Path, typer.Argument(metavar="MODEL")],
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="Labelled trials, instead of live ones.")
    ] = None,
    as_json: Json = False,
    source: Annotated[list[str] | None, typer.Option(metavar="DRIVER", help="The amplifier's driver.")] = None,
    headless: Annotated[bool, typer.Option("--headless", help="No browser; for the simulated player.")] = False,
    settings: Set = None,
    data: Data = None,
) -> None:
    """Tell whether a stored SSVEP model is still good, from a recording or from two minutes of live trials."""
    from brainloop_cli.commands import play
    from brainloop_cli.progress import progress_bar
    from brainloop_games.games.ssvep_shooter.check import judge
    from brainloop_processing import offline
    from brainloop_processing.items import MAX_MISSING
    from brainloop_processing.model import Model
    from brainloop_recordings import read, split_settings

    stored = Model.load(model)
    if not any(node.type == "ssvep-classifier" for node in stored.scenario.nodes.values()):
        raise BrainloopError(f"{model} is for {stored.scenario.name}, not SSVEP. Use `brainloop evaluate` instead.")
    if file is None:
        wanted = [*(settings or ()), "check=true"]
        if stored.settings.get("frequencies"):
            wanted.insert(0, f"frequencies={json.dumps(stored.settings['frequencies'])}")
        play.command("ssvep-shooter", headless, as_json, settings=wanted, model=model, source=source, data=data)
        return
    if source or headless:
        raise BrainloopError("--source and --headless are for a live check. Leave out them or FILE.")
    options, changes = split_settings(parse_settings(settings), stored.scenario.parameters)
    stored = replace(stored, settings=stored.settings_with(changes))
    with progress_bar("Checking", total=1) as bar:
        scores = offline.predict(stored, read(file, options.with_default_events(stored.events)), bar.advance)
    usable = [score for score in scores if score.event.code in score.by_class and score.missing <= MAX_MISSING]
    result = judge([(score.event.code, score.by_class) for score in usable]) | {"trials": len(usable)}
    print(json.dumps(result) if as_json else "\n".join(f"{key}: {value}" for key, value in result.items()))
