"""CSV: both of OpenViBE's forms, muse-lsl's, and any table with a column for each channel."""

import itertools
import math
import re
from datetime import datetime
from pathlib import Path

import numpy as np

from brainloop_recordings import cells as tables
from brainloop_recordings.cells import NO_VALUE, TIME_TITLE, Row, Table
from brainloop_recordings.options import Options
from brainloop_recordings.recording import Marker, Recording, Unreadable, channel_type, events_only, sample_at
from brainloop_recordings.units import to_volts, volts_per

BATCH_ROWS = 4096
USUAL_RATES = (100, 125, 128, 160, 200, 220, 250, 256, 300, 500, 512, 1000, 1024, 2000, 2048)
_ROLES = {
    "ids": r"event ?id|identifier",
    "dates": r"event ?date",
    "durations": r"(event ?)?duration",
    "rate": r"sampling ?rate",
    "marker": r"(markers?|events?|triggers?|stim|stimulus|stimulations?|labels?|class|annotations?) ?(\d*|code|value)",
    "ignored": r"epoch|end time|index|samples?|sample ?(index|number|count)|counter|unnamed: \d+",
}
_SECONDS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "msec": 1e-3, "us": 1e-6, "μs": 1e-6, "ns": 1e-9}


def read(path: Path, options: Options) -> Recording:
    table, notes = tables.open_table(path), list[str]()
    roles = _roles(table, notes)
    channels, needed = roles["channel"], max(roles["channel"] + roles["time"], default=0)
    width = len(table.titles) or len(table.head[0])
    blocks, times, events = [], [], _Events(table, roles)
    while batch := list(itertools.islice(table.rows, BATCH_ROWS)):
        for line, cells in batch:
            if len(cells) <= needed or any(map(str.strip, cells[width:])):
                raise Unreadable(
                    f"has {len(cells)} values in line {line}, and {width} columns. It may be cut short, or use "
                    "commas both between values and for decimals. Correct that line, or save it with semicolons."
                )
            cells += [""] * (width - len(cells))
            events.add(line, cells)
        blocks.append(tables.numbers(batch, channels, table.decimal))
        times += [_times(batch, column, table.decimal) for column in roles["time"]]
    if not channels:
        if not roles["ids"]:
            raise Unreadable("has no column of samples. Check that it is a table of EEG.")
        return events_only(str(path), [Marker(*event) for event in events.dated])
    stamps = np.concatenate(times) if times else None
    sfreq = options.sfreq or _stated_rate(table, roles) or _measured_rate(table, roles, stamps, notes)
    names, units = zip(*(_name_and_unit(table, column) for column in channels), strict=True)
    data = to_volts(np.vstack(blocks), list(units), options.unit or _muse_unit(table), notes)
    markers = events.markers(sfreq, stamps)
    return Recording(str(path), data, sfreq, list(names), list(map(channel_type, names)), markers, notes=notes)


class _Events:
    def __init__(self, table: Table, roles: dict[str, list[int]]) -> None:
        self.dated: list[tuple[float, str, float]] = []
        self._in_rows: list[Marker] = []
        self._roles, self._decimal = roles, table.decimal
        self._held = dict.fromkeys(roles["marker"], "")
        self._count = 0

    def add(self, line: int, cells: list[str]) -> None:
        for column, held in self._held.items():
            # A value that is held over several rows is one event.
            if cells[column] != held and (name := self._name(cells[column])) and name != self._name(held):
                self._in_rows.append(Marker(float(self._count), name))
            self._held[column] = cells[column]
        self._count += 1
        for column in self._roles["ids"]:
            if cells[column].strip().lower() not in NO_VALUE:
                self._add_dated(line, cells, cells[column].split(":"))

    def markers(self, sfreq: float, stamps: np.ndarray | None) -> list[Marker]:
        origin = 0.0
        if stamps is not None and len(known := np.flatnonzero(abs(stamps) < 1e19)):
            origin = stamps[known[0]] - known[0] / sfreq
        dated = [Marker(sample_at(date - origin, sfreq), name, duration) for date, name, duration in self.dated]
        return self._in_rows + dated

    def _add_dated(self, line: int, cells: list[str], ids: list[str]) -> None:
        def parts(columns: list[int]) -> list[float]:
            return [tables.checked(line, part, self._decimal) for at in columns[:1] for part in cells[at].split(":")]

        dates, durations = parts(self._roles["dates"] or self._roles["time"]), parts(self._roles["durations"])
        if len(dates) != len(ids) or not all(abs(date) < 1e12 for date in dates):
            raise Unreadable(f"has events without a date each in line {line}. Correct that line.")
        for name, date, duration in zip(ids, dates, durations + [0.0] * len(ids), strict=False):
            self.dated.append((date, self._name(name) or "0", duration if math.isfinite(duration) else 0.0))

    def _name(self, cell: str) -> str:
        """Empty for no event."""
        try:
            value = tables.number(cell, self._decimal)
        except ValueError:
            return cell.strip()
        return "" if value == 0 or math.isnan(value) else f"{value:.15g}"


def _roles(table: Table, notes: list[str]) -> dict[str, list[int]]:
    roles: dict[str, list[int]] = {role: [] for role in (*_ROLES, "time", "channel")}
    for column in range(len(table.titles) or len(table.head[0])):
        title = table.titles[column] if table.titles else ""
        values = [cells[column] for cells in table.head if column < len(cells)]
        values = [cell for cell in values if cell.strip().lower() not in NO_VALUE]
        plain = " ".join(title.lower().replace("_", " ").split())
        role = next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, plain)), "channel")
        if re.match(r"time ?: ?\d+(x|$)", plain):
            raise Unreadable("holds OpenViBE's vectors, matrices or spectra. Write the signal stream instead.")
        if TIME_TITLE.fullmatch(title) or (not table.titles and not column and _counts_up(values, table.decimal)):
            role = "ignored" if roles["time"] else "time"
        elif role == "channel" and not title and (table.titles or not values):
            role = "ignored"
        elif role == "channel" and values and not any(map(tables.is_number, values)):
            notes.append(f"Its column {title or column + 1!r} holds text, and is left out.")
            role = "ignored"
        roles[role].append(column)
    if not (roles["dates"] or (roles["time"] and not roles["channel"])):
        roles["marker"], roles["ids"] = roles["marker"] + roles["ids"], []
    return roles


def _counts_up(values: list[str], decimal: str) -> bool:
    try:
        steps = np.diff([tables.number(cell, decimal) for cell in values])
    except ValueError:
        return False
    return len(steps) > 8 and bool((steps > 0).all()) and steps.max() < 2 * steps.min()


def _times(batch: list[Row], column: int, decimal: str) -> np.ndarray:
    try:
        return tables.numbers(batch, [column], decimal)[:, 0]
    except Unreadable:
        if any(tables.is_number(cells[column]) for _, cells in batch):
            raise
    try:
        texts = [cells[column].strip() for _, cells in batch]
        texts = [f"2000-01-01 {text}" if re.match(r"\d\d:", text) else text for text in texts]
        return np.array([datetime.fromisoformat(text).timestamp() for text in texts])
    except (ValueError, OverflowError):
        return np.full(len(batch), np.nan)


def _stated_rate(table: Table, roles: dict[str, list[int]]) -> float | None:
    header = " ".join(table.titles[column] for column in roles["time"] if table.titles)
    for pattern, text in ((r": ?(\d[\d.]*) ?hz", header), (r"sampl\w+[ _]rate\W+(\d+(?:[.,]\d+)?)", table.preamble)):
        if match := re.search(pattern, text, re.I):
            return float(match[1].replace(",", ".")) if tables.is_number(match[1]) else None
    stated = [table.head[0][column] for column in roles["rate"] if column < len(table.head[0])]
    return tables.checked(2, stated[0], table.decimal) if stated and tables.is_number(stated[0]) else None


def _measured_rate(table: Table, roles: dict[str, list[int]], stamps: np.ndarray | None, notes: list[str]) -> float:
    remedy = "Give the rate, as in --set sfreq=256."
    if stamps is None:
        raise Unreadable(f"states no rate and has no time column. {remedy}")
    known = np.flatnonzero(abs(stamps) < 1e19)
    if len(known) < max(2, len(stamps) / 2):
        raise Unreadable(f"states no rate, and its time column cannot be read as times. {remedy}")
    column = roles["time"][0]
    title = TIME_TITLE.fullmatch(table.titles[column]) if table.titles else None
    unit = (title[1] if title else "") or "".join(table.units[column : column + 1])
    scale = _SECONDS.get(unit.casefold().strip(" _/()[]"))
    stamps = np.interp(np.arange(known[0], known[-1] + 1), known, stamps[known])
    scale = scale or next((scale for scale in (1e-3, 1e-6, 1e-9) if 1e9 < stamps[0] * scale < 4e9), None)  # Unix time.
    # Stamps are rounded and jitter, so the period is measured over many samples; the median passes over pauses.
    lag = min(256, max(len(stamps) // 4, 1))
    period = float(np.median(stamps[lag:] - stamps[:-lag])) / lag * (scale or 1)
    overall = float(stamps[-1] - stamps[0]) / (len(stamps) - 1) * (scale or 1)
    if period <= 0:
        raise Unreadable(f"states no rate, and its times do not increase. {remedy}")
    if scale is None and period > 0.2:
        raise Unreadable(
            f"has times that step by {period:.4g}, which may be seconds, milliseconds or samples. {remedy}"
        )
    if abs(overall / period - 1) < 0.005:
        period = overall
    else:
        notes.append("Its times have gaps or jumps. The rows are read end to end.")
    for nominal in (*USUAL_RATES, round(1 / period)):
        if abs(nominal * period - 1) < (0.003 if nominal in USUAL_RATES else 1e-4):
            return float(nominal)
    return 1 / period


def _name_and_unit(table: Table, column: int) -> tuple[str, float | None]:
    title = table.titles[column] if table.titles else ""
    title = re.sub(r"^'(?=[-+=@])", "", title)  # Which kept a spreadsheet from taking it as a formula.
    if (match := re.fullmatch(r"(.+?)[ _]*[(\[_](\w+)[)\]]?", title)) and volts_per(match[2]):
        return match[1], volts_per(match[2])
    return title, volts_per("".join(table.units[column : column + 1]).strip("[]()"))


def _muse_unit(table: Table) -> str | None:
    return "uV" if [title.lower() for title in table.titles[:3]] == ["timestamps", "tp9", "af7"] else None
