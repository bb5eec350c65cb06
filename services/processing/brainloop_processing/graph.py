"""The engine: pushes items through a scenario's nodes, the same way live and offline."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any

from brainloop.codes import Code
from brainloop.errors import BrainloopError
from brainloop_processing.budget import Budget
from brainloop_processing.items import Epoch, Event, Item, Notice, Signal
from brainloop_processing.model import Model
from brainloop_processing.node import Learner, Node, Stateful
from brainloop_processing.nodes.ends import Output, Source
from brainloop_processing.probe import Probe
from brainloop_processing.scenario import Scenario
from brainloop_processing.wiring import Wiring

log = logging.getLogger(__name__)

NOT_TRAINED = "is not trained yet."


class NodeError(BrainloopError):
    def __init__(self, node: str, text: str) -> None:
        super().__init__(node, text)
        self.node, self.text = node, text

    def __str__(self) -> str:
        return f"Node {self.node}: {self.text}"


class Graph:
    def __init__(
        self, scenario: Scenario, settings: Mapping[str, Any], warn: Callable[[str], None] = log.warning
    ) -> None:
        self.scenario = scenario
        self.settings = scenario.values(settings)
        self.wiring = wiring = Wiring(scenario, self.settings)
        if wiring.faults:
            blamed, text = wiring.faults[0]
            raise BrainloopError(f"Scenario {scenario.name}{'' if blamed is None else f', node {blamed}'}: {text}")
        self.nodes = wiring.nodes
        for name, node in self.nodes.items():
            node.warn = partial(self._warn_of, name)  # type: ignore[method-assign]
        self.sources = {name: node for name, node in self.nodes.items() if isinstance(node, Source)}
        self.learners = [node for node in self.nodes.values() if isinstance(node, Learner)]
        self.on_example: Callable[[str, str, Item], None] | None = None
        """Sees the node, port and item of each input to a learner that no other learner has shaped."""
        self.probe: Probe | None = None
        """While set, it sees each node's work."""
        self.budget = Budget(self.learners)
        self.may_train_again = False
        """Whether a learner that cannot train yet only warns, and keeps its examples."""
        self.warnings: dict[str, str] = {}
        """Each node's latest."""
        self.errors: dict[str, str] = {}
        self._warn = warn
        self._learnt = wiring.from_learners()
        self._for_views = wiring.only_for_views()
        self._learners = {name: node for name, node in self.nodes.items() if isinstance(node, Learner)}
        self._outputs = {name for name, node in self.nodes.items() if isinstance(node, Output)}
        self._handlers = {
            (name, port): handler for name, node in self.nodes.items() for port, handler in _handlers(node).items()
        }
        self._postponed: list[tuple[str, str, Item]] = []

    @classmethod
    def from_model(
        cls, model: Model, settings: Mapping[str, Any], warn: Callable[[str], None] = log.warning
    ) -> "Graph":
        graph = cls(model.scenario, model.settings_with(settings), warn)
        for name, node in graph._stateful():
            try:
                node.restore(model.states[name])
            except (KeyError, ValueError, TypeError, IndexError) as error:
                raise BrainloopError(f"The model is damaged at node {name} ({error!r}). Train it again.") from error
        return graph

    @property
    def trained(self) -> bool:
        return all(node.trained for node in self.learners)

    def model(self) -> Model:
        source = next(iter(self.sources.values()))
        states = {name: node.state() for name, node in self._stateful()}
        return Model(self.scenario, self.settings, source.ch_names, source.sfreq, states)

    def freeze(self) -> None:
        """From now on labels change nothing."""
        for _, node in self._stateful():
            node.frozen = True

    def feed(self, item: Signal | Event) -> Iterator[Item]:
        """Yields what reaches an output node as soon as it does, so a decision never waits for learning or views."""
        self._begin()
        for name, source in self.sources.items():
            if source.settings.stream == item.stream:
                yield from self._route(name, item.kind, item)
        yield from self._feed_views()

    def deliver(self, name: str, port: str, item: Item) -> Iterator[Item]:
        """Like `feed`, from the middle of the graph."""
        self._begin()
        yield from self._route(name, port, item)
        yield from self._feed_views()

    def finish(self) -> Iterator[Item]:
        for name in self.wiring.order:
            self._begin()
            yield from self._route(name, None, None)
            yield from self._feed_views()

    def reset(self) -> None:
        self.errors.clear()
        for node in self.nodes.values():
            node.reset()

    def _begin(self) -> None:
        self._postponed = []
        self.budget.renew()

    def _feed_views(self) -> Iterator[Item]:
        postponed, self._postponed = self._postponed, []
        for delivery in postponed:
            yield from self._route(*delivery)

    def _route(self, name: str, port: str | None, item: Item | None) -> Iterator[Item]:
        """Give a node an item, or with none tell it to finish, and pass on what it yields.

        This runs for every node and block, and so looks up as little as it can.
        """
        if self.errors and name in self.errors and self.nodes[name].category == "View":
            return
        if name in self._learners and isinstance(item, Epoch) and not self.budget.has_room(self._learners[name], item):
            raise self.blame(name, "It has gathered all the epochs that fit. Train it sooner, or use shorter epochs.")
        handler = self._handlers[name, port]
        try:
            outputs = self.probe.watch(name, partial(handler, item)) if self.probe else handler(item) or ()
            if name in self._outputs and item is not None:
                yield item
            for output in outputs:
                self._charge(name, output)
                if output.kind == Notice.kind:
                    yield output  # Linked or not.
                for receiver, its_port in self.wiring.links.get((name, output.kind), ()):
                    if receiver in self._for_views and name not in self._for_views:
                        self._postponed.append((receiver, its_port, output))
                        continue
                    if self.on_example and receiver in self._learners and name not in self._learnt:
                        self.on_example(receiver, its_port, output)
                    yield from self._route(receiver, its_port, output)
        except NodeError:
            raise
        except Exception as error:
            self._survive_or_fail(name, item, error)

    def _charge(self, name: str, output: Item) -> None:
        if name in self.sources and isinstance(output, Signal):
            self.budget.allow_for(output)
        if not self.budget.covers(output):
            raise self.blame(
                name,
                "By here the scenario makes more work than it can get through. "
                "Use longer steps, shorter windows, lower rates or fewer nodes.",
            )

    def blame(self, name: str, text: str) -> NodeError:
        self.errors[name] = text
        return NodeError(name, text)

    def _survive_or_fail(self, name: str, item: Item | None, error: Exception) -> None:
        node, text = self.nodes[name], str(error)
        if not isinstance(error, BrainloopError):
            log.error("Unexpected error in node %s", name, exc_info=error)
            text = f"It met an unexpected error ({error!r:.200}). Check its settings and its input."
        elif self.may_train_again and isinstance(node, Learner) and not node.trained and _is_train(item):
            return self._warn_of(name, f"Node {name} {NOT_TRAINED} {text}")
        if node.category != "View":
            raise self.blame(name, text) from error
        self._warn(f"{self.blame(name, text)} This view is switched off.")

    def _warn_of(self, name: str, text: str) -> None:
        self.warnings[name] = text
        self._warn(text)

    def _stateful(self) -> list[tuple[str, Stateful]]:
        return [(name, node) for name, node in self.nodes.items() if isinstance(node, Stateful)]


def _handlers(node: Node) -> dict[str | None, Callable[[Any], Iterable[Item] | None]]:
    """By input, and under None what ends the stream."""
    return {None: lambda _: node.finish(), **{port: getattr(node, f"on_{port}") for port in node.inputs()}}


def _is_train(item: Item | None) -> bool:
    return isinstance(item, Event) and item.code == Code.TRAIN
