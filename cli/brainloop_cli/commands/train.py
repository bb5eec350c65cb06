import sys
from pathlib import Path
from typing import Annotated

import typer

from brainloop_cli.options import Set, parse_settings, refuse_to_overwrite


def command(
    scenario: Annotated[str, typer.Argument(metavar="SCENARIO", help="A YAML file, or a built-in such as p300.")],
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Several people's make a generic model.")],
    out: Annotated[Path, typer.Option(metavar="MODEL", help="The model file to write.")],
    settings: Set = None,
) -> None:
    """Train a scenario on recordings."""
    from brainloop_cli.progress import progress_bar
    from brainloop_processing import offline
    from brainloop_processing.scenario import load
    from brainloop_recordings import read, split_settings

    refuse_to_overwrite(out, [Path(scenario), *files])
    loaded = load(scenario)
    options, parameters = split_settings(parse_settings(settings), loaded.parameters)
    with progress_bar("Training", total=len(files)) as bar:
        recordings = (read(file, options) for file in files)
        model = offline.train(loaded, parameters, recordings, bar.advance, options.events)
    model.save(out)
    print(f"Saved {out}: {model.scenario.name} on {len(model.ch_names)} channels.", file=sys.stderr)
