import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from brainloop.errors import BrainloopError
from brainloop_cli.options import Json, Set, parse_settings

if TYPE_CHECKING:
    from brainloop_games.games.speller.matrix import Matrix


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="From BCI2000, OpenViBE or brainloop.")],
    model: Annotated[Path | None, typer.Option(help="A p300 model.")] = None,
    calibrate: Annotated[
        int, typer.Option(min=0, metavar="N", help="Instead of a model, train on the first N letters.")
    ] = 0,
    as_json: Json = False,
    settings: Set = None,
) -> None:
    """Print the text of a recorded speller session. Where the file lacks its keys, give --set matrix=[ABC,DEF]."""
    from dataclasses import replace

    from brainloop_cli.progress import progress_bar
    from brainloop_processing import offline, scenario, spelling
    from brainloop_processing.model import Model
    from brainloop_recordings import read, split_settings

    if (model is None) == (calibrate == 0):
        raise BrainloopError("Give either --model MODEL, or --calibrate N to train on the file's first N letters.")
    given = parse_settings(settings)
    matrix = _matrix(given.pop("matrix", None))
    loaded = Model.load(model) if model else None
    p300 = loaded.scenario if loaded else scenario.load("p300")
    options, parameters = split_settings(given, p300.parameters)
    recording = read(file, options.with_default_events(loaded.events) if loaded else options)
    matrix = matrix or _matrix(spelling.own_matrix(recording))
    with progress_bar("Spelling", total=1 if loaded else 2) as bar:
        if loaded:
            loaded = replace(loaded, settings=loaded.settings_with(parameters))
        else:
            loaded = offline.train(p300, parameters, [spelling.first_letters(recording, calibrate)], bar.advance)
        scores = offline.predict(loaded, recording, bar.advance)
    shape = matrix.shape if matrix else spelling.guess_shape(recording, scores)
    letters = [letter for letter in spelling.selections(recording, scores, shape)[calibrate:] if letter]
    if not letters:
        raise BrainloopError(f"{file} has no letter with a whole repetition of flashes to spell. Check the matrix.")
    result = _result(letters, matrix, shape[1])
    print(json.dumps(result) if as_json else result["text"])


def _matrix(rows: Any) -> "Matrix | None":
    from brainloop_games.games.speller.matrix import Matrix

    try:
        return None if rows is None else Matrix.parse(rows)
    except ValueError as error:
        raise BrainloopError(f"The matrix is not valid: {error}. Give it with --set matrix=[...].") from None


def _result(letters: list[list[int]], matrix: "Matrix | None", columns: int) -> dict[str, Any]:
    def position(item: int) -> list[int]:
        return [item // columns + 1, item % columns + 1]

    def text(repetitions: int) -> str:
        items = [letter[:repetitions][-1] for letter in letters]
        if matrix is None:
            return " ".join("r{}c{}".format(*position(item)) for item in items)
        return matrix.text_of(matrix.edit(items))

    texts = [text(count) for count in range(1, max(map(len, letters)) + 1)]
    return {"text": texts[-1], "positions": [position(letter[-1]) for letter in letters], "by_repetitions": texts}
