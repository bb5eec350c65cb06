import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from brainloop_cli.options import Set, parse_settings, refuse_to_overwrite


def command(
    model: Annotated[Path, typer.Argument(metavar="MODEL")],
    file: Annotated[Path, typer.Argument(metavar="FILE")],
    out: Annotated[Path, typer.Option(metavar="CSV", help="The table to write.")],
    settings: Set = None,
) -> None:
    """Score every flash or trial of a recording. Its labels never affect a score."""
    from brainloop.files import write_atomically
    from brainloop_cli.progress import progress_bar
    from brainloop_processing import offline
    from brainloop_processing.items import MAX_MISSING
    from brainloop_processing.model import Model
    from brainloop_recordings import read, split_settings

    refuse_to_overwrite(out, [model, file])
    loaded = Model.load(model)
    options, changes = split_settings(parse_settings(settings), loaded.scenario.parameters)
    loaded = replace(loaded, settings=loaded.settings_with(changes))
    with progress_bar("Scoring", total=1) as bar:
        scores = offline.predict(loaded, read(file, options.with_default_events(loaded.events)), bar.advance)
    rows = [f"{row.event.time:.6f},{row.event.code:d},{float(row.score)!r},{row.prediction:d}" for row in scores]
    write_atomically(out, "\n".join(["time,event,score,prediction", *rows, ""]).encode())
    print(f"Saved {out}: {len(rows)} rows.", file=sys.stderr)
    if incomplete := sum(score.missing > MAX_MISSING for score in scores):
        print(f"{incomplete} of them lack over {MAX_MISSING:.0%} of their EEG, so mean little.", file=sys.stderr)
