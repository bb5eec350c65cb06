import itertools
from collections.abc import Iterator
from types import SimpleNamespace

import numpy as np
import pytest

from brainloop import plugins
from brainloop.errors import BrainloopError
from brainloop.messages import Hold
from brainloop_processing import backlog, budget, inspection, scenario
from brainloop_processing.graph import Graph, NodeError
from brainloop_processing.items import Control, Epoch, Event, Notice, Signal
from brainloop_processing.node import Node


class Merge(Node):
    name = "merge"
    many = ("signal",)

    def on_signal(self, signal: Signal) -> Iterator[Signal]:
        yield signal


class Last(Node):
    name = "last"

    def on_signal(self, signal: Signal) -> Iterator[Control]:
        yield Control(0.0, 0.0, 1 / int(signal.data[-1, 0]))


class Peek(Node):
    name = "peek"
    category = "View"

    def on_signal(self, signal: Signal) -> Iterator[Notice]:
        yield Notice(Hold(key=self.label, reason=str(1 / int(signal.data[0, 0]))))


class Echo(Node):
    name = "echo"

    def on_events(self, event: Event) -> Iterator[Event]:
        yield from [event] * 100


@pytest.fixture(autouse=True)
def _own_nodes(monkeypatch):
    for node in (Merge, Last, Peek, Echo):
        monkeypatch.setitem(plugins.discover("node", Node), node.name, node)


def graph_of(nodes, warn=print, **fields):
    content = {"format": 1, "name": "test", "nodes": {"eeg": {"type": "source"}} | nodes} | fields
    return Graph(scenario.parse(content, "It"), {}, warn)


def node(kind, **inputs):
    return {"type": kind, "inputs": inputs}


def block(number, first=1.0, last=1.0, length=10):
    data = np.linspace(first, last, length)[:, None]
    return Signal(data, number * length, 10.0, ["Cz"], np.zeros(length), time=number * length / 10, period=0.1)


WITH_A_VIEW = {
    "aside": node("merge", signal="eeg"),
    "view": node("peek", signal="aside"),
    "value": node("last", signal="eeg"),
    "out": node("output", controls="value", notices="view"),
}


def test_a_view_and_what_only_it_needs_come_after_the_decision():
    graph = graph_of(WITH_A_VIEW)
    control, notice = graph.feed(block(0))
    assert control.value == 1 and notice.message.key == "view"
    assert graph.wiring.only_for_views() == {"aside", "view"}


def test_a_failing_view_is_switched_off_and_any_other_node_is_named():
    warnings = []
    graph = graph_of(WITH_A_VIEW, warnings.append)
    assert [item.kind for number in (0, 1) for item in graph.feed(block(number, first=number))] == ["controls"] * 2
    assert len(warnings) == 1 and "Node view" in warnings[0] and "switched off" in warnings[0]
    with pytest.raises(NodeError, match=r"^Node value: .*ZeroDivisionError"):
        list(graph.feed(block(2, last=0)))


def test_the_formats_keys_may_be_in_any_letter_case():
    nodes = {"eeg": {"Type": "source"}, "value": {"Type": "last", "Inputs": {"Signal": "eeg"}}}
    graph = Graph(scenario.parse({"Format": 1, "Name": "x", "Nodes": nodes}, "It"), {})
    assert graph.wiring.receivers("eeg") == {"value"}


def test_the_longest_chain_runs():
    chain = {f"n{at}": node("merge", signal=f"n{at - 1}" if at else "eeg") for at in range(scenario.MAX_NODES - 3)}
    graph = graph_of(chain | {"value": node("last", signal=[*chain][-1]), "out": node("output", controls="value")})
    inspection.Inspection("run", graph).watch()
    assert len(list(graph.feed(block(0)))) == 1


def test_links_that_double_at_each_layer_are_refused():
    layers = {
        f"{side}{at}": node("merge", signal=[f"a{at - 1}", f"b{at - 1}"] if at else "eeg")
        for at in range(99)
        for side in "ab"
    }
    with pytest.raises(BrainloopError, match="branches that rejoin"):
        graph_of(layers)
    with pytest.raises(BrainloopError, match="twice"):
        graph_of({"both": node("merge", signal=["eeg", "eeg"])})


def test_a_parameter_cannot_multiply_the_settings():
    nodes = {"eeg": {"type": "source", "settings": {"channels": ["$many"] * 20_000}}}
    with pytest.raises(BrainloopError, match="values in its settings"):
        graph_of(nodes, parameters={"many": {"default": [0] * 20_000}})


def test_nodes_that_multiply_their_items_are_stopped():
    graph = graph_of({f"n{at}": node("echo", events=f"n{at - 1}" if at else "eeg") for at in range(10)})
    with pytest.raises(NodeError, match="more work than it can get through"):
        list(graph.feed(Event(1, 0.0, 0.0)))


def test_a_block_that_takes_too_much_cpu_time_is_stopped(monkeypatch):
    graph, seconds = graph_of(WITH_A_VIEW), itertools.count(step=5)
    graph.budget.cpu_seconds = 8
    assert len(list(graph.feed(block(0)))) == 2
    monkeypatch.setattr(budget, "time", SimpleNamespace(monotonic=seconds.__next__, thread_time=lambda: 0))
    assert len(list(graph.feed(block(1)))) == 2  # A busy machine is not the scenario's fault.
    budget.time.thread_time = seconds.__next__
    with pytest.raises(NodeError, match="more work than it can get through"):
        list(graph.feed(block(2)))


def test_an_untrained_learner_cannot_gather_for_ever():
    graph, epoch = Graph(scenario.load("p300"), {}), Epoch(np.zeros((2, 50)), 128, ["Cz", "Pz"], Event(33285, 0.0, 0.0))
    graph.budget.example_values = 150
    list(graph.deliver("classifier", "epochs", epoch))
    with pytest.raises(NodeError, match="classifier: It has gathered"):
        list(graph.deliver("classifier", "epochs", epoch))


def test_a_graph_that_cannot_keep_up_fails_and_one_that_recovers_does_not():
    graph = graph_of(WITH_A_VIEW)
    watcher = inspection.Inspection("run", graph)
    for worked in ([8.0] + [0.5] * 20) * 3:
        list(graph.feed(block(0)))
        watcher.account(worked, 1.0)
    with pytest.raises(NodeError, match="behind"):
        for _ in range(20):
            watcher.account(2.0, 1.0)


def test_nodes_are_measured_only_while_somebody_asks(monkeypatch):
    graph = graph_of(WITH_A_VIEW)
    watcher = inspection.Inspection("run", graph)
    monkeypatch.setattr(inspection, "WATCH_SECONDS", -1)
    list(graph.feed(block(0)))
    assert watcher.describe(None, None)["nodes"]["value"]["state"] == "waiting"
    list(graph.feed(block(1, last=4)))
    watcher.each_second()
    list(graph.feed(block(2)))
    seen = watcher.describe("value", "controls")
    assert [row["value"] for row in seen["link"]["rows"]] == [0.25]
    assert seen["nodes"]["value"]["inputs"] == 1 and seen["nodes"]["value"]["mean_seconds"] > 0


def test_a_backlog_keeps_the_order_and_its_bound():
    warnings = []
    queue = backlog.Backlog(warnings.append)
    items = [Event(1, 0.0, 0.0), *map(block, range(100))]

    def positions(given):
        return [next(at for at, item in enumerate(items) if item is each) for each in given]

    assert not list(queue.set("pause")) and not [given for item in items[:4] for given in queue.admit(item)]
    assert positions(queue.set("step")) == [0, 1] and queue.pace == "pause"
    assert not list(queue.set("play")) and positions(queue.admit(items[4])) == [2] and not warnings
    assert not list(queue.set("pause")) and not [given for item in items[5:] for given in queue.admit(item)]
    assert queue.seconds == backlog.MAX_SECONDS and warnings
    assert positions([*queue.set("fast"), *queue.drain()]) == list(range(41, 101))
