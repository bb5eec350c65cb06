"""What the service can tell of a running graph, and its guard against one that cannot keep up."""

import time
from typing import Any

from brainloop.settings import unknown
from brainloop_processing.graph import NOT_TRAINED, Graph
from brainloop_processing.node import Learner
from brainloop_processing.probe import Probe

WATCH_SECONDS = 5.0
SUSPECT_SECONDS = 1.0
MAX_DEBT_SECONDS = 10.0
VIEWS_A_SECOND = 60
VIEW_BURST_SECONDS = 0.5


class Inspection:
    """It outlives its run, so that the author can see how that ended."""

    def __init__(self, run: str, graph: Graph) -> None:
        self.run = run
        self._graph = graph
        self._probe = Probe()
        self._until = 0.0
        self._debt = 0.0
        self._fits = 0
        self._views_due: dict[str, float] = {}

    def watch(self) -> None:
        self._graph.probe = self._probe
        self._until = time.monotonic() + WATCH_SECONDS

    def each_second(self) -> None:
        if time.monotonic() > self._until:
            self._graph.probe = None

    def allows_view(self, node: str) -> bool:
        """Views keep to sample time, which can pass far faster than a browser draws."""
        now = time.monotonic()
        due = max(self._views_due.get(node, 0.0), now - VIEW_BURST_SECONDS)
        if due <= now:
            self._views_due[node] = due + 1 / VIEWS_A_SECOND
        return due <= now

    def account(self, worked: float, signal_seconds: float) -> None:
        """In real time, a graph that needs more CPU time than its signal lasts would fall behind for ever."""
        fits, self._fits = self._fits, self._graph.budget.fits()
        if fits == self._fits:
            self._debt = max(0.0, self._debt + worked - signal_seconds)
        if self._debt > MAX_DEBT_SECONDS and self._graph.probe:
            raise self._graph.blame(
                self._probe.slowest(),
                f"The scenario has fallen {MAX_DEBT_SECONDS:g} s behind, and this is its slowest node. "
                "Use longer steps, lower rates or fewer channels.",
            )
        if self._debt > SUSPECT_SECONDS:
            self.watch()

    def describe(self, node: str | None, output: str | None) -> dict[str, Any]:
        self.watch()
        nodes = self._graph.nodes
        link = None
        if node is not None:
            if node not in nodes:
                raise unknown("node", node, nodes)
            if output is None or output not in nodes[node].outputs():
                raise unknown("output", output, nodes[node].outputs())
            link = self._probe.link(node, output)
        return {"nodes": {name: self._status(name) for name in nodes}, "link": link}

    def _status(self, name: str) -> dict[str, Any]:
        graph, work = self._graph, self._probe.node(name)
        node = graph.nodes[name]
        state = "working" if work["inputs"] else "waiting"
        if name in graph.errors:
            state = "failed"
        elif isinstance(node, Learner):
            state = "trained" if node.trained else "untrained"
        warning = graph.warnings.get(name)
        if state == "trained" and NOT_TRAINED in (warning or ""):
            warning = None
        return work | {"state": state, "error": graph.errors.get(name), "warning": warning}
