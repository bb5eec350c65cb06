import json
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from brainloop_cli.options import Json, Set, parse_settings


def command(
    model: Annotated[Path, typer.Argument(metavar="MODEL", help="A beta-rebound model.")],
    files: Annotated[list[Path], typer.Argument(metavar="FILE...")],
    as_json: Json = False,
    settings: Set = None,
) -> None:
    """Count the cued movements that a self-paced model finds, and its false alarms per minute."""
    from brainloop_cli.progress import progress_bar
    from brainloop_processing.model import Model
    from brainloop_processing.rhythms.detections import count
    from brainloop_recordings import read, split_settings

    detector = Model.load(model)
    options, changes = split_settings(parse_settings(settings), detector.scenario.parameters)
    detector = replace(detector, settings=detector.settings_with(changes))
    options = options.with_default_events(detector.events)
    with progress_bar("Detecting", total=len(files)) as bar:
        results = [count(detector, read(file, options), bar.advance) for file in files]
    if as_json:
        print(json.dumps({"results": results}))
        return
    for result in results:
        rate = result["false_alarms_per_minute"]
        print(
            f"{result['file']}: found {result['found']} of {result['movements']} movements; "
            f"{result['false_alarms']} false alarms in {result['minutes']:.2f} min"
            + ("." if rate is None else f", {rate:.1f} a minute.")
        )
