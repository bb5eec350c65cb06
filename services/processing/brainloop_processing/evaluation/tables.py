"""An evaluation's tables, as text for the terminal and the report alike."""

from dataclasses import dataclass
from pathlib import PurePath
from typing import Any


@dataclass(frozen=True)
class Table:
    title: str
    head: list[str]
    rows: list[list[str]]


def file_names(result: dict[str, Any]) -> list[str]:
    """Without their folders, where that tells them apart."""
    paths = [file["name"] for file in result["files"]]
    names = [PurePath(path).name for path in paths]
    return names if len(set(names)) == len(names) else paths


def files(result: dict[str, Any]) -> Table:
    rows = [
        [str(number), name, file["subject"], ", ".join(f"{count} {label}" for label, count in file["trials"].items())]
        for number, (name, file) in enumerate(zip(file_names(result), result["files"], strict=True), start=1)
    ]
    return Table("Files", ["", "File", "Subject", "Trials"], rows)


def summary(result: dict[str, Any]) -> Table:
    rows = [[row["split"], row["decoder"], str(row["n"]), *_figures(row)] for row in result["summary"]]
    return Table("Means", ["Split", "Decoder", "Tests", "AUC", "Accuracy", "Balanced", "Bits/min"], rows)


def results(result: dict[str, Any]) -> Table:
    names = file_names(result)
    rows = [
        [row["split"], row["decoder"], names[row["file"]], _trained_on(row, names), *_figures(row)]
        for row in result["results"]
    ]
    head = ["Split", "Decoder", "Tested on", "Trained on", "AUC", "Accuracy", "Balanced", "Bits/min"]
    return Table("Every test", head, rows)


def matrices(result: dict[str, Any]) -> list[Table]:
    return [
        Table(
            f"Cross-session AUC of {decoder}",
            ["Trained on \\ tested on", *(str(number + 1) for number in range(len(matrix)))],
            [[str(number + 1), *(_number(auc, ".2f") for auc in row)] for number, row in enumerate(matrix)],
        )
        for decoder, matrix in result["matrices"].items()
    ]


def learning_curves(result: dict[str, Any]) -> Table:
    rows = [
        [decoder, ", ".join(f"{point['auc']:.3f} after {point['n_train']:.0f}" for point in points)]
        for decoder, points in result["learning_curves"].items()
    ]
    return Table("Learning curves", ["Decoder", "AUC by training trials"], rows)


def tests(result: dict[str, Any], only_first_decoder: bool = False) -> Table:
    rows = [
        [
            *(f"{test[side]['decoder']}, {test[side]['split']}" for side in ("first", "second")),
            str(test["n"]),
            f"{test['difference']:+.3f}",
            _number(test["t_p"], ".2g"),
            _number(test["wilcoxon_p"], ".2g"),
        ]
        for test in result["tests"]
        if not only_first_decoder or test["first"]["decoder"] == result["decoders"][0]
    ]
    return Table("Paired tests of AUC", ["First", "Second", "Files", "Difference", "p, t-test", "p, Wilcoxon"], rows)


def _trained_on(row: dict[str, Any], names: list[str]) -> str:
    return f"{row['n_train']} trials" if row["train"] is None else names[row["train"]]


def _figures(row: dict[str, Any]) -> list[str]:
    return [*(f"{row[key]:.3f}" for key in ("auc", "accuracy", "balanced_accuracy")), f"{row['bits_per_minute']:.1f}"]


def _number(value: float | None, form: str) -> str:
    return "" if value is None else format(value, form)
