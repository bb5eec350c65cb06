"""Times a graph's nodes and keeps their latest output, for an author who is watching."""

import math
import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from brainloop.codes import code_name
from brainloop_processing.items import Event, Item, Notice, Signal

CALLS_KEPT = 64
ITEMS_KEPT = 20
SECONDS_KEPT = 4.0
VALUES_KEPT = 300_000
TRACES = 16
POINTS = 300
ENTRIES_SHOWN = 16
FIELDS_LEFT_OUT = ("ch_names", "stream", "period", "onset", "freqs")


@dataclass
class _Work:
    calls: int = 0
    seconds: deque[float] = field(default_factory=lambda: deque(maxlen=CALLS_KEPT))


@dataclass
class _Output:
    count: int = 0
    values: int = 0
    items: deque[Item] = field(default_factory=deque)

    def add(self, item: Item) -> None:
        self.count += 1
        self.values += _size(item)
        self.items.append(item)
        while len(self.items) > 1 and (self.values > VALUES_KEPT or self._is_long(item)):
            self.values -= _size(self.items.popleft())

    def _is_long(self, last: Item) -> bool:
        second = self.items[1]
        if isinstance(last, Signal) and isinstance(second, Signal) and last.stream == second.stream:
            return not 0 < last.stop - second.start < SECONDS_KEPT * last.sfreq
        return len(self.items) > ITEMS_KEPT


class Probe:
    def __init__(self) -> None:
        self._work: defaultdict[str, _Work] = defaultdict(_Work)
        self._outputs: defaultdict[tuple[str, str], _Output] = defaultdict(_Output)

    def watch(self, name: str, handler: Callable[[], Iterable[Item] | None]) -> Iterator[Item]:
        """The handler's items. The time that later nodes take over them is not counted."""
        spent, began = 0.0, time.perf_counter()
        for item in handler() or ():
            spent += time.perf_counter() - began
            self._outputs[name, item.kind].add(item)
            yield item
            began = time.perf_counter()
        work = self._work[name]
        work.calls += 1
        work.seconds.append(spent + time.perf_counter() - began)

    def node(self, name: str) -> dict[str, Any]:
        work = self._work[name]
        mean = sum(work.seconds) / len(work.seconds) if work.seconds else None
        return {"inputs": work.calls, "mean_seconds": mean, "longest_seconds": max(work.seconds, default=None)}

    def slowest(self) -> str:
        return max(self._work, key=lambda name: sum(self._work[name].seconds))

    def link(self, name: str, kind: str) -> dict[str, Any]:
        output = self._outputs.get((name, kind), _Output())
        items = list(output.items)
        return {
            "count": output.count,
            "rows": [_row(item) for item in reversed(items[-1:] if kind == Signal.kind else items)],
            "traces": _traces(items) if items else None,
        }


def _size(item: Item) -> int:
    data = getattr(item, "data", None)
    return data.size if isinstance(data, np.ndarray) else 0


def _row(item: Item) -> dict[str, Any]:
    """An item's fields, small enough for a table."""
    if isinstance(item, Notice):
        return {"type": item.message.type}
    row = {key: _cell(value) for key, value in vars(item).items() if key not in FIELDS_LEFT_OUT}
    event = item if isinstance(item, Event) else getattr(item, "event", None)
    if isinstance(event, Event):
        row = {"time": _cell(event.time)} | row | {"event": code_name(event.code)}
    if isinstance(item, Signal):
        row["missing"] = _cell(float(item.missing.mean()) if len(item.data) else 0.0)
    return row


def _cell(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        if value.ndim > 1:
            return " x ".join(map(str, value.shape))
        value = np.ravel(value)[: ENTRIES_SHOWN + 1].tolist() if value.ndim else value.item()
    if isinstance(value, dict):
        value = [f"{key}: {_cell(entry)}" for key, entry in list(value.items())[: ENTRIES_SHOWN + 1]]
    if isinstance(value, list | tuple):
        return [_cell(entry) for entry in value[:ENTRIES_SHOWN]] + ["..."] * (len(value) > ENTRIES_SHOWN)
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if isinstance(value, int | None) else str(value)[:100]


def _traces(items: list[Item]) -> dict[str, Any] | None:
    """The end of a signal, or the last item's array, thinned for drawing."""
    last: Any = items[-1]
    if isinstance(last, Signal):
        chunks = [item for item in items if isinstance(item, Signal) and item.ch_names == last.ch_names]
        data = np.vstack([chunk.data[:, :TRACES] for chunk in chunks if chunk.stream == last.stream]).T
        data = data[:, -math.ceil(SECONDS_KEPT * last.sfreq) :]
    elif _size(last) and last.data.ndim == 2 and len(last.data) == len(getattr(last, "ch_names", ())):
        data = last.data[:TRACES]
    else:
        return None
    if not (length := data.shape[1]):
        return None
    if length > POINTS:
        # Each stretch's extremes, so that thinning hides no spike and makes no false rhythm.
        edges = np.linspace(0, length, POINTS // 2, endpoint=False).astype(int)
        extremes = [np.minimum.reduceat(data, edges, axis=1), np.maximum.reduceat(data, edges, axis=1)]
        data = np.stack(extremes, axis=2).reshape(len(data), -1)
    freqs = getattr(last, "freqs", None)
    span = [0.0, length / getattr(last, "sfreq", 1.0)] if freqs is None else [float(freqs[0]), float(freqs[-1])]
    return {
        "ch_names": last.ch_names[:TRACES],
        "n_channels": len(last.ch_names),
        "span": span,
        "unit": "s" if freqs is None else "Hz",
        "data": np.nan_to_num(data, posinf=0, neginf=0).tolist(),
    }
