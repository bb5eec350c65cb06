"""Runs every decoder on every split, and sums up."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from brainloop.codes import code_name
from brainloop.errors import BrainloopError
from brainloop.settings import unknown
from brainloop_processing.evaluation import metrics, splits
from brainloop_processing.evaluation.erp import mean_responses
from brainloop_processing.evaluation.sessions import Session, subject_of
from brainloop_processing.evaluation.splits import CROSS_SESSION, CROSS_SUBJECT, LEARNING, WITHIN_RUN, Fold
from brainloop_processing.graph import Graph
from brainloop_processing.items import Score
from brainloop_processing.scenario import Scenario
from brainloop_recordings import Recording

FORMAT = 1
SPLITS = (WITHIN_RUN, CROSS_SESSION, CROSS_SUBJECT, LEARNING)
ONLY_DECODER = "default"
"""Its name in the results, where a scenario has no `decoder` parameter."""

Row = dict[str, Any]


def evaluate(
    scenario: Scenario,
    recordings: Sequence[Recording],
    settings: Mapping[str, Any] | None = None,
    *,
    subjects: Sequence[str] | None = None,
    split_names: Sequence[str] | None = None,
    jobs: int = -1,
    progress: Callable[[int, int], None] | None = None,
) -> dict[str, Any]:
    """The setting `decoder` may be a list; by default all are compared. `progress` takes folds done and in all."""
    settings = dict(settings or {})
    variants = _variants(scenario, settings)
    sessions = _sessions(recordings, subjects, Graph(scenario, next(iter(variants.values()))))
    folds = _folds(sessions, split_names, chosen_channels=bool(settings.get("channels")))
    rows, notes = _run(scenario, variants, sessions, folds, jobs, progress)
    if not rows:
        raise BrainloopError(f"Nothing could be evaluated. {next(iter(notes), 'Give longer recordings.')}")
    if any(fold.split == CROSS_SUBJECT for fold in folds):
        tested = {number for fold in folds if fold.split == CROSS_SUBJECT for number in fold.tests}
        alone = {session.subject for number, session in enumerate(sessions) if number not in tested}
        notes += [f"{CROSS_SUBJECT}: no other subject has all the channels of {name}." for name in sorted(alone)]
    curves = [row for row in rows if row["split"] == LEARNING]
    results = [row for row in rows if row["split"] != LEARNING]
    summary = _summary(results)
    return {
        "format": FORMAT,
        "scenario": scenario.name,
        "settings": {key: value for key, value in scenario.values(settings).items() if key != "decoder"},
        "decoders": list(variants),
        "files": [_describe(session) for session in sessions],
        "summary": summary,
        "results": [{key: value for key, value in row.items() if key != "roc"} for row in results],
        "matrices": _matrices(results, len(sessions)),
        "learning_curves": _learning_curves(curves),
        "tests": list(_tests(results)),
        "notes": notes,
    }


def _variants(scenario: Scenario, settings: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Each decoder's settings, checked now so that a slip costs no waiting."""
    if "decoder" not in scenario.parameters:
        return {ONLY_DECODER: settings}
    chosen = settings.get("decoder") or _all_decoders(scenario, settings)
    variants = {str(name): settings | {"decoder": name} for name in (chosen if isinstance(chosen, list) else [chosen])}
    for variant in variants.values():
        Graph(scenario, variant)
    return variants


def _all_decoders(scenario: Scenario, settings: dict[str, Any]) -> list[str]:
    default = scenario.parameters["decoder"].default
    names = [default]
    for name, node in Graph(scenario, settings | {"decoder": default}).nodes.items():
        for key in (key for key, value in scenario.nodes[name].settings.items() if value == "$decoder"):
            names += node.Settings.model_json_schema()["properties"][key].get("enum", [])
    return list(dict.fromkeys(names))


def _sessions(recordings: Sequence[Recording], subjects: Sequence[str] | None, graph: Graph) -> list[Session]:
    if not graph.learners:
        raise BrainloopError(f"Scenario {graph.scenario.name} has nothing to train. Add a classifier to it.")
    subjects = subjects or [subject_of(recording.name) for recording in recordings]
    if len(subjects) != len(recordings):
        raise BrainloopError(f"There are {len(recordings)} files but {len(subjects)} subjects. Name one for each file.")
    for first, second in combinations(recordings, 2):
        if first.data.shape == second.data.shape and np.array_equal(first.data, second.data, equal_nan=True):
            raise BrainloopError(
                f"{first.name} and {second.name} hold the same EEG, which would be tested on itself. Leave one out."
            )
    return [Session.of(recording, subject, graph) for recording, subject in zip(recordings, subjects, strict=True)]


def _folds(sessions: list[Session], names: Sequence[str] | None, chosen_channels: bool) -> list[Fold]:
    makers = {
        WITHIN_RUN: (splits.within_run(sessions), "more trials in a file"),
        CROSS_SESSION: (splits.cross_session(sessions), "two files of one subject"),
        CROSS_SUBJECT: (splits.cross_subject(sessions, chosen_channels), "two subjects with the same channels"),
        LEARNING: (splits.learning_curve(sessions), "more trials in a file"),
    }
    folds: list[Fold] = []
    for name in dict.fromkeys(names or SPLITS):
        if name not in makers:
            raise unknown("split", name, makers)
        made = list(makers[name][0])
        if names and not made:
            found = ", ".join(session.subject for session in sessions)
            raise BrainloopError(f"The split {name} needs {makers[name][1]}. The files' subjects are {found}.")
        folds += made
    return folds


def _run(
    scenario: Scenario,
    variants: dict[str, dict[str, Any]],
    sessions: list[Session],
    folds: list[Fold],
    jobs: int,
    progress: Callable[[int, int], None] | None,
) -> tuple[list[Row], list[str]]:
    from joblib import Parallel, delayed

    tasks = [(decoder, fold) for fold in folds for decoder in variants]
    outcomes = Parallel(n_jobs=jobs, return_as="generator")(
        delayed(splits.run_fold)(scenario, variants[decoder], fold) for decoder, fold in tasks
    )
    pooled: defaultdict[tuple[str, str, int, int | None], list[Score]] = defaultdict(list)
    trained_on, notes = {}, []
    for done, ((decoder, fold), outcome) in enumerate(zip(tasks, outcomes, strict=True), start=1):
        for number, scores in outcome.items():
            if isinstance(scores, str):
                notes.append(f"{fold.split}, {sessions[number].recording.name}: {scores}")
            else:
                pooled[decoder, fold.split, number, fold.key] += scores
                trained_on[decoder, fold.split, number, fold.key] = fold.n_train
        if progress:
            progress(done, len(tasks))
    classes = sorted({int(code) for session in sessions for code in session.codes})
    rows = []
    for (decoder, split, number, key), held_out in pooled.items():
        if figures := metrics.measure(held_out, sessions[number].onsets, classes):
            row = {"decoder": decoder, "split": split, "file": number, "step" if split == LEARNING else "train": key}
            rows.append(row | {"n_train": trained_on[decoder, split, number, key]} | figures)
        else:
            notes.append(f"{split}, {sessions[number].recording.name}: The scored trials hold fewer than two classes.")
    return rows, list(dict.fromkeys(notes))


def _describe(session: Session) -> Row:
    codes, counts = np.unique(session.codes, return_counts=True)
    return {
        "name": session.recording.name,
        "subject": session.subject,
        "trials": {code_name(int(code)): int(count) for code, count in zip(codes, counts, strict=True)},
        "erp": mean_responses(session),
    }


def _grouped(rows: list[Row], *keys: str) -> dict[tuple[Any, ...], list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[key] for key in keys)].append(row)
    return groups


def _means(rows: list[Row], *keys: str) -> Row:
    return {key: np.mean([row[key] for row in rows], axis=0).tolist() for key in keys}


def _summary(results: list[Row]) -> list[Row]:
    summary = []
    for (split, decoder), rows in _grouped(results, "split", "decoder").items():
        entry = {"split": split, "decoder": decoder, "n": len(rows)}
        entry |= _means(rows, "auc", "accuracy", "balanced_accuracy", "bits_per_minute", "roc")
        if "by_repetitions" in rows[0]:
            entry["by_repetitions"] = [
                {"repetitions": steps[0]["repetitions"]} | _means(list(steps), "accuracy", "bits_per_minute")
                for steps in zip(*(row["by_repetitions"] for row in rows), strict=True)
            ]
        summary.append(entry)
    return summary


def _matrices(results: list[Row], size: int) -> dict[str, list[list[float | None]]]:
    """AUC by training file (row) and test file (column), with the within-run AUC on the diagonal."""
    matrices: dict[str, list[list[float | None]]] = {
        row["decoder"]: [[None] * size for _ in range(size)] for row in results if row["split"] == CROSS_SESSION
    }
    for row in results:
        if row["decoder"] in matrices and row["split"] != CROSS_SUBJECT:
            matrices[row["decoder"]][row["file"] if row["train"] is None else row["train"]][row["file"]] = row["auc"]
    return matrices


def _learning_curves(rows: list[Row]) -> dict[str, list[Row]]:
    curves = defaultdict(list)
    for (decoder, _), points in sorted(_grouped(rows, "decoder", "step").items(), key=lambda entry: entry[0][1]):
        curves[decoder].append({"n": len(points)} | _means(points, "n_train", "auc", "accuracy"))
    return dict(curves)


def _tests(results: list[Row]) -> Iterator[Row]:
    """Decoders within a split, and splits within a decoder. A test file is one pair."""
    aucs = {
        key: {file: _means(same, "auc")["auc"] for (file,), same in _grouped(rows, "file").items()}
        for key, rows in _grouped(results, "split", "decoder").items()
    }
    for first, second in combinations(aucs, 2):
        files = [file for file in aucs[first] if file in aucs[second]]
        if len(files) > 1 and (first[0] == second[0] or first[1] == second[1]):
            sides = {side: {"split": key[0], "decoder": key[1]} for side, key in (("first", first), ("second", second))}
            yield sides | metrics.paired_test(*([aucs[key][file] for file in files] for key in (first, second)))
