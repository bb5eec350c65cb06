import json
from pathlib import Path
from typing import Annotated, Any

import typer

from brainloop.errors import BrainloopError
from brainloop_cli.options import Data, Json, Set, parse_settings

CHANGES_SHOWN = 20


def command(
    run: Annotated[str, typer.Argument(metavar="RUN", help="A run's id, or the file or folder of its recording.")],
    settings: Set = None,
    model: Annotated[Path | None, typer.Option(help="A model file to use in place of the run's own.")] = None,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Recompute a recorded run's decisions and compare them. With --set or --model, show what would have changed."""
    from brainloop.config import default_data_folder
    from brainloop_cli.progress import progress_bar
    from brainloop_processing.model import Model
    from brainloop_processing.replay import replay

    path = _find(run, (data or default_data_folder()) / "recordings")
    with progress_bar("Replaying", total=1) as bar:
        report = replay(path, parse_settings(settings), Model.load(model) if model else None, bar.advance)
    print(json.dumps(report) if as_json else _in_words(report))
    if not report["match"] and not settings and model is None:
        raise BrainloopError(f"The replay does not match the run, which brainloop {report['version']} recorded.")


def _find(run: str, folder: Path) -> Path:
    from glob import escape

    try:
        places = [Path(run), folder / run, *([] if "/" in run else folder.glob(f"*/{escape(run)}"))]
        for place in places:
            files = sorted(place.glob("*.xdf")) if place.is_dir() else [place]
            if files and files[0].is_file():
                return files[0]
    except (OSError, ValueError):
        pass
    raise BrainloopError(f"There is no run or file {run!r:.200}, here or in {folder}. Check the name and --data.")


def _in_words(report: dict[str, Any]) -> str:
    lines = [f"Run {report['run']}: the replay {'matches' if report['match'] else 'differs'}."]
    for kind in ("decisions", "controls", "scores"):
        if any(report[kind].values()):
            lines.append(f"{kind.title()}: " + ", ".join(f"{count} {what}" for what, count in report[kind].items()))
    lines.append(f"Largest relative difference: {report['largest_difference']:.3g}")
    for change in report["changes"][:CHANGES_SHOWN]:
        sides = [
            ", ".join(f"{key} {value}" for key, value in (change[side] or {}).items()) or "none"
            for side in ("recorded", "replayed")
        ]
        lines.append(f"{change['time']:12.3f} s  {change['type']}: {' -> '.join(sides)}")
    if len(report["changes"]) > CHANGES_SHOWN:
        lines.append("--json lists more.")
    return "\n".join(lines + report["notes"])
