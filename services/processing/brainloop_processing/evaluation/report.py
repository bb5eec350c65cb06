"""An evaluation as one HTML page that loads nothing."""

import io
import json
import warnings
from base64 import b64encode
from collections.abc import Sequence
from html import escape
from typing import Any

from brainloop_processing.evaluation import tables
from brainloop_processing.evaluation.metrics import ROC_POINTS

Lines = dict[str, tuple[Sequence[float], Sequence[float]]]

STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2233; max-width: 1180px; margin: 2em auto; padding: 0 1em }
h2 { margin-top: 1.8em; font-size: 1.15em }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2em 1.2em .2em 0; text-align: left; border-bottom: 1px solid #dde1ec }
img { width: 385px; max-width: 100% }
summary { cursor: pointer; margin-top: 1.5em }
"""
RESAMPLED = (
    "<p>These selections, and the bits a minute above, are estimates: each flash's score is drawn from the test's real "
    "scores of its class. Lapses of attention that last, and pauses between selections, are not in them.</p>"
)


def render(result: dict[str, Any]) -> str:
    """`result` is what `evaluate` returned, or that read back from JSON."""
    title = escape(f"Evaluation of {result['scenario']}")
    curves: Lines = {name: _series(points, "n_train", "auc") for name, points in result["learning_curves"].items()}
    selections = _by_split(result, "by_repetitions", "Repetitions", "Selections right")
    parts = [
        f"<h1>{title}</h1><p>Settings: <code>{escape(json.dumps(result['settings']))}</code></p>",
        *(f"<p><strong>Left out:</strong> {escape(note)}</p>" for note in result["notes"]),
        _table(tables.files(result)),
        _table(tables.summary(result)),
        _section("ROC curves", _by_split(result, "roc", "False positive rate", "True positive rate")),
        _section("Accuracy by repetitions", selections and [RESAMPLED, *selections]),
        _section("Learning curves", [_plot("Mean over files", curves, "Training trials", "AUC")] if curves else []),
        _section("Event-related potentials", _responses(result)),
        *map(_table, tables.matrices(result)),
        _table(tables.tests(result)),
        f"<details><summary>Details</summary>{_table(tables.results(result))}</details>",
    ]
    head = f'<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>{title}</title>'
    return "\n".join([f'<!doctype html>\n<html lang="en">{head}<style>{STYLE}</style>', *parts, "</html>\n"])


def _series(rows: list[dict[str, Any]], x: str, y: str) -> tuple[list[float], list[float]]:
    return [row[x] for row in rows], [row[y] for row in rows]


def _by_split(result: dict[str, Any], key: str, x_label: str, y_label: str) -> list[str]:
    plots: dict[str, Lines] = {}
    for row in result["summary"]:
        if key in row:
            line = (ROC_POINTS.tolist(), row[key]) if key == "roc" else _series(row[key], "repetitions", "accuracy")
            plots.setdefault(row["split"], {})[row["decoder"]] = line
    return [_plot(split, lines, x_label, y_label, ylim=(0, 1.02)) for split, lines in plots.items()]


def _responses(result: dict[str, Any]) -> list[str]:
    plots = []
    for name, file in zip(tables.file_names(result), result["files"], strict=True):
        erp = file["erp"]
        lines: Lines = {label: (erp["times"], values) for label, values in erp["microvolts"].items()}
        plots.append(_plot(f"{name} at {erp['channel']}", lines, "Seconds", "Microvolts"))
    return plots


def _section(title: str, parts: list[str]) -> str:
    return f"<h2>{escape(title)}</h2>{''.join(parts)}" if parts else ""


def _table(table: tables.Table) -> str:
    head = "".join(f"<th>{escape(cell)}</th>" for cell in table.head)
    rows = "".join("<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>" for row in table.rows)
    return _section(table.title, [f"<table><tr>{head}</tr>{rows}</table>"] if rows else [])


def _plot(title: str, lines: Lines, x_label: str, y_label: str, ylim: tuple[float, float] | None = None) -> str:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    file = io.BytesIO()
    # The browser draws the text, so a glyph that Matplotlib's font lacks does no harm.
    with rc_context({"svg.fonttype": "none", "text.parse_math": False, "font.size": 9}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure = Figure(figsize=(4.2, 3.2))
        axes = figure.add_axes((0.17, 0.15, 0.8, 0.76), title=title, xlabel=x_label, ylabel=y_label)
        for label, (x, y) in lines.items():
            axes.plot(x, y, label=label, marker="." if len(x) <= 12 else None, linewidth=1.3)
        axes.set_ylim(ylim)
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(frameon=False, fontsize=8)
        figure.savefig(file, format="svg", metadata={"Date": None, "Creator": None})
    description = escape(f"{title}: {y_label} by {x_label.lower()}")
    return f'<img alt="{description}" src="data:image/svg+xml;base64,{b64encode(file.getvalue()).decode()}">'
