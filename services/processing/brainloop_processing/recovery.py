"""Lets what a graph has learnt survive a crash.

While anything is learning, the learners' input is journalled, and a restarted graph is fed it again. Once nothing
learns any more, the model takes the journal's place.
"""

import io
from collections.abc import Callable
from dataclasses import is_dataclass
from typing import Any

import numpy as np

from brainloop.codes import Code
from brainloop.journal import Journal
from brainloop.messages import Run
from brainloop_processing.graph import Graph
from brainloop_processing.items import Event, Item
from brainloop_processing.model import Model


class Recovery:
    def __init__(self, journal: Journal) -> None:
        self.journal = journal
        self._unwritten: list[tuple[str, str, Item]] = []

    def attach(self, graph: Graph, run: Run, warn: Callable[[str], None]) -> Graph:
        """The graph to go on with: this one or, in a resumed run, one that knows what the lost one knew."""
        past = self.journal.read() if run.resume is not None else []
        if past is None:
            warn("Processing came back without what it had learnt in this run. Keep its data folder across restarts.")
        entries = past or []
        self.journal.restart(entries)
        if entries and "model" in entries[0]:
            return Graph.from_model(Model.from_bytes(entries[0]["model"]), run.scenario_settings, warn)
        _catch_up(graph, [(entry["node"], entry["port"], _unpacked(entry["item"])) for entry in entries])
        if _is_learning(graph):
            graph.on_example = self._note
        return graph

    def trained(self, graph: Graph, model: bytes) -> None:
        if graph.on_example and not _is_learning(graph):
            graph.on_example, self._unwritten = None, []
            self.journal.restart([{"model": model}])

    def write(self) -> None:
        unwritten, self._unwritten = self._unwritten, []
        for node, port, item in unwritten:
            self.journal.append({"node": node, "port": port, "item": _packed(item)})

    def _note(self, node: str, port: str, item: Item) -> None:
        self._unwritten.append((node, port, item))  # Written later, so that no decision waits for the disk.


def _catch_up(graph: Graph, deliveries: list[tuple[str, str, Item]]) -> None:
    """Each learner may skip fits until its last trial, whose evidence must come out exactly as it did."""
    last_trials = {
        node: position
        for position, (node, _, item) in enumerate(deliveries)
        if isinstance(item, Event) and item.code == Code.TRIAL_START
    }
    learners = {learner.label: learner for learner in graph.learners}
    for position, (node, port, item) in enumerate(deliveries):
        learners[node].catching_up = position < last_trials.get(node, len(deliveries))
        list(graph.deliver(node, port, item))
    for learner in graph.learners:
        learner.catching_up = False


def _is_learning(graph: Graph) -> bool:
    return not graph.trained or any(learner.needs_generic_model for learner in graph.learners)


def _packed(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        buffer = io.BytesIO()
        np.save(buffer, value, allow_pickle=False)
        return ["array", buffer.getvalue()]
    if is_dataclass(value):
        return [type(value).__name__, {name: _packed(field) for name, field in vars(value).items()}]
    if isinstance(value, dict):
        return ["map", {key: _packed(entry) for key, entry in value.items()}]
    return ["plain", value]


def _unpacked(entry: list[Any]) -> Any:
    kind, value = entry
    if kind == "plain":
        return value
    if kind == "map":
        return {key: _unpacked(packed) for key, packed in value.items()}
    if kind == "array":
        return np.load(io.BytesIO(value), allow_pickle=False)
    kinds = {item.__name__: item for item in Item.__subclasses__()}
    return kinds[kind](**{name: _unpacked(field) for name, field in value.items()})
