import sys
from pathlib import Path
from typing import Annotated

import typer

from brainloop_cli.options import Set, parse_settings


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE")],
    out: Annotated[Path, typer.Option(metavar="PATH", help="A .fif, .edf, .vhdr, .gdf or .csv file, or a folder.")],
    form: Annotated[
        str | None,
        typer.Option("--format", help="fif, edf, brainvision, gdf, csv or bids. By default, the ending of --out."),
    ] = None,
    subject: Annotated[str | None, typer.Option(help="For BIDS. By default, the recorded run's.")] = None,
    task: Annotated[str | None, typer.Option(help="For BIDS. By default, the recorded run's game.")] = None,
    settings: Set = None,
) -> None:
    """Write a recording in another format. No file is ever replaced."""
    from dataclasses import replace

    from brainloop_cli.progress import progress_bar
    from brainloop_recordings import read
    from brainloop_recordings.options import parse_options
    from brainloop_recordings.writing import format_for, write

    form = format_for(out, form)
    with progress_bar("Converting"):
        recording = read(file, parse_options(parse_settings(settings)))
        given = {key: value for key, value in (("subject", subject), ("game", task)) if value}
        written, notes = write(replace(recording, parameters=recording.parameters | given), out, form)
    print(*notes, f"Saved {written}.", sep="\n", file=sys.stderr)
