"""Finds the table in a text file, however a program or a spreadsheet saved it."""

import csv
import io
import itertools
import math
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from brainloop.text import decode_text
from brainloop_recordings.recording import Unreadable
from brainloop_recordings.units import volts_per

HEAD_BYTES = 2**20
HEAD_ROWS = 200
NO_VALUE = {"", "na", "n/a", "#n/a", "nan", "-nan", "null", "none", "-", "--", "?"}
TIME_TITLE = re.compile(r"(?:lsl[ _]?|elapsed[ _])?(?:time[ _]?stamps?|times?|t|seconds|secs?)(?![a-z\d])(.*)", re.I)
_DELIMITERS = "\t;|, "
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:[,' ]\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:[.' ]\d{3})+(?:,\d*)?"),
}
_LOOKALIKES = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '")
Row = tuple[int, list[str]]
"""A line's number and its cells."""


@dataclass(frozen=True)
class Table:
    titles: list[str]
    """Empty where there is no header."""
    units: list[str]
    """From a row under the titles."""
    preamble: str
    decimal: str
    head: list[list[str]]
    """The first rows of values."""
    rows: Iterator[Row]


def open_table(path: Path) -> Table:
    with path.open("rb") as file:
        start = file.read(HEAD_BYTES)
        text = decode_text(start)
        if len(re.findall(r"[\0-\x08\x0e-\x19]", text[:4096].rstrip("\0"))) > 8:
            raise Unreadable("is not text. If it is a workbook, save it as CSV.")
        delimiter = _delimiter(text)
        head = list(itertools.islice(_rows(text, delimiter), HEAD_ROWS))
        first = _first_values([cells for _, cells in head])
        text = decode_text(start + file.read()) if len(start) == HEAD_BYTES else text
    above = [[cell.strip() for cell in cells] for _, cells in head[:first]]
    values = [cells for _, cells in head[first:]]
    units = above.pop() if len(above) > 1 and _is_units(above[-1], above[-2]) else []
    least = _filled(values[0]) / 2
    titles = next((cells for cells in reversed(above) if _filled(cells) > least and not _is_comment(cells)), [])
    if not titles and above and above[-1][0].startswith("#") and len(above[-1]) == len(values[0]) > 1:
        titles = [above[-1][0].lstrip("# "), *above[-1][1:]]  # As NumPy writes a header.
    elif not titles and above and not _is_comment(above[-1]):
        titles = above[-1]  # Too short for the rows, which is an error: decimal commas may have split them.
    rows = (
        (line, cells)
        for line, cells in itertools.islice(_rows(text, delimiter), first, None)
        if not _is_comment(cells)
        if not titles or cells[0].strip() != titles[0] or [cell.strip() for cell in cells] != titles
    )
    preamble = "\n".join(" ".join(cells) for cells in above if cells is not titles)
    return Table(titles, units, preamble, _decimal(head[first:]), values, rows)


def number(cell: str, decimal: str) -> float:
    """Raises ValueError for anything but a number or a way to write none."""
    text = unicodedata.normalize("NFKC", cell).translate(_LOOKALIKES).strip().removeprefix("'")
    if text.lower() in NO_VALUE:
        return math.nan
    text = re.sub(r"^\((.+)\)$|^(.+)-$", r"-\1\2", text)  # As accountants write a negative number.
    if _GROUPED[decimal].fullmatch(text):
        text = re.sub(f"[^-+\\d{decimal}]", "", text)
    elif decimal == "," and "." in text:
        raise ValueError(text)
    return float(text.replace(decimal, "."))


def numbers(rows: list[Row], columns: list[int], decimal: str) -> np.ndarray:
    picked = [cells[column] for _, cells in rows for column in columns]
    try:
        if decimal == "," and "." in (joined := "\n".join(picked)):
            raise ValueError
        values = list(map(float, picked if decimal == "." else joined.replace(",", ".").split("\n")))
        return np.array(values).reshape(len(rows), len(columns))
    except ValueError:
        return np.array([[checked(line, cells[column], decimal) for column in columns] for line, cells in rows])


def checked(line: int, cell: str, decimal: str) -> float:
    try:
        return number(cell, decimal)
    except ValueError:
        mark = "commas" if decimal == "," else "points"
        raise Unreadable(
            f"has {cell.strip()!r:.40} in line {line}, where a number belongs (the file uses decimal {mark}). "
            "Correct or remove that line."
        ) from None


def is_number(cell: str) -> bool:
    for decimal in ".,":
        try:
            return not math.isnan(number(cell, decimal))
        except ValueError:
            continue
    return False


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    lines = io.StringIO(text.rstrip("\x1a\0"), newline=None)
    if delimiter == " ":
        rows: Iterator[Row] = enumerate((line.split() for line in lines), start=1)
    else:
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        rows = ((reader.line_num, cells) for cells in reader)
    try:
        yield from ((line, cells) for line, cells in rows if any(map(str.strip, cells)))
    except csv.Error as error:
        raise Unreadable(f"is not a table ({error}). Check its format and its quotation marks.") from None


def _delimiter(text: str) -> str:
    """The first that splits most lines. A comma comes late, since it may be the decimal mark."""
    lines = [re.sub(r'"[^"]*"', "", line).strip(" ") for line in text.splitlines()[:HEAD_ROWS] if line.strip()]
    lines = [line for line in lines if not line.startswith(("#", "%"))]
    return next((mark for mark in _DELIMITERS if sum(mark in line for line in lines) > len(lines) / 2), ",")


def _filled(cells: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def _first_values(rows: list[list[str]]) -> int:
    """A title may hold a number too, but not half as many as the rows below."""
    counts = [sum(map(is_number, cells[:64])) for cells in rows]
    usual = sorted(count for count in counts if count) or [0]
    for at, (cells, count) in enumerate(zip(rows, counts, strict=True)):
        counting = len(cells) > 2 and any(
            [cell.strip() for cell in cells if cell] == [str(base + step) for step in range(_filled(cells))]
            for base in (0, 1)
        )
        if (counting and at == 0) or TIME_TITLE.fullmatch(cells[0].strip()) or _is_comment(cells):
            continue
        width = len(rows[min(at + 1, len(rows) - 1)])
        below_titles = at > 0 and not counts[at - 1] and _filled(rows[at - 1]) >= width > 1
        if count > usual[len(usual) // 2] / 2 or (count and below_titles):
            return at
    raise Unreadable("has no rows of numbers near its start. Check that it is a table of EEG samples.")


def _is_comment(cells: list[str]) -> bool:
    """A spreadsheet's `#DIV/0!` or `#N/A` is none."""
    return cells[0].startswith(("#", "%", "```")) and not re.fullmatch(r"#[A-Z/]+0?[!?]?|#+", cells[0])


def _is_units(cells: list[str], upper: list[str]) -> bool:
    if any(volts_per(cell.strip("[]()")) for cell in cells):
        return all(len(cell) < 12 for cell in cells)
    timed = [any(map(TIME_TITLE.fullmatch, row)) for row in (upper, cells)]
    return timed == [True, False] and _filled(upper) >= len(cells)


def _decimal(rows: list[Row]) -> str:
    """`1,5` and `1.234,5` prove a comma, and `1.5` a point. `1,234` proves nothing."""
    proofs: dict[str, str] = {}
    seen = set()
    for line, cells in rows:
        for cell in (cell.translate(_LOOKALIKES).strip() for cell in cells[:64]):
            if is_number(cell) and (marks := re.findall("[.,]", cell)):
                mark, other = marks[-1], ".,"[marks[-1] == "."]
                seen.add(mark)
                if not _GROUPED[other].fullmatch(cell):
                    proofs.setdefault(mark, f"{cell} in line {line}")
    if len(proofs) == 2 or (not proofs and len(seen) == 2):
        examples = f" ({' and '.join(proofs.values())})" if proofs else ""
        raise Unreadable(f"mixes decimal points and commas{examples}. Save it with one kind.")
    if not proofs and seen == {","}:
        raise Unreadable(
            "has only numbers such as 1,234, whose comma may mark decimals or thousands. Save it with decimal points."
        )
    return next(iter(proofs), ".")
