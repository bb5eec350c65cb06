import json
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from brainloop_cli.options import Json, Set, parse_settings, refuse_to_overwrite


def command(
    scenario: Annotated[str, typer.Argument(metavar="SCENARIO", help="A YAML file, or a built-in such as p300.")],
    files: Annotated[list[Path], typer.Argument(metavar="FILE...")],
    as_json: Json = False,
    report: Annotated[Path | None, typer.Option(metavar="HTML", help="Write a page with tables and plots.")] = None,
    settings: Set = None,
    split: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Only within-run, cross-session, cross-subject or learning-curve."),
    ] = None,
    subjects: Annotated[
        str | None, typer.Option(metavar="A,A,B", help="Each file's subject; by default, read from its name.")
    ] = None,
    jobs: Annotated[int | None, typer.Option(min=1, help="Processes; by default, one a core.")] = None,
) -> None:
    """Compare decoders within runs, across sessions and across subjects. Choose some with --set decoder=[a,b]."""
    from brainloop.files import write_atomically
    from brainloop_cli.progress import progress_bar
    from brainloop_processing.evaluation import evaluate
    from brainloop_processing.evaluation.report import render
    from brainloop_processing.scenario import load
    from brainloop_recordings import read, split_settings

    if report:
        refuse_to_overwrite(report, [Path(scenario), *files])
    loaded = load(scenario)
    options, parameters = split_settings(parse_settings(settings), loaded.parameters)
    with progress_bar("Reading") as bar:
        result = evaluate(
            loaded,
            [read(file, options) for file in files],
            parameters,
            subjects=[name.strip() for name in subjects.split(",")] if subjects else None,
            split_names=split,
            jobs=jobs or -1,
            progress=lambda done, total: bar.show("Evaluating", done, total),
        )
    if as_json:
        print(json.dumps(result))
    else:
        _print_tables(result)
    for note in result["notes"]:
        print(f"Left out: {note}", file=sys.stderr)
    if report:
        write_atomically(report, render(result).encode(errors="replace"))
        print(f"Saved {report}.", file=sys.stderr)


def _print_tables(result: dict[str, Any]) -> None:
    from brainloop_processing.evaluation import tables

    shown = [tables.files(result), tables.summary(result), tables.learning_curves(result)]
    for table in [*shown, *tables.matrices(result)[:1], tables.tests(result, only_first_decoder=True)]:
        if table.rows:
            widths = [max(map(len, column)) for column in zip(table.head, *table.rows, strict=True)]
            lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in (table.head, *table.rows)]
            print(table.title, *lines, sep="\n  ", end="\n\n")
