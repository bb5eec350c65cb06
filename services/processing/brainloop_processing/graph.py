"""The engine: pushes items through a scenario's nodes, the same way live and offline."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from graphlib import CycleError, TopologicalSorter
from typing import Any

from brainloop import plugins
from brainloop.errors import BrainloopError
from brainloop.settings import unknown, validate
from brainloop_processing.items import Event, Item, Notice, Signal
from brainloop_processing.model import Model
from brainloop_processing.node import Learner, Node, Stateful
from brainloop_processing.nodes.ends import Output, Source
from brainloop_processing.scenario import NodeSpec, Scenario, substitute

log = logging.getLogger(__name__)


class Graph:
    def __init__(
        self, scenario: Scenario, settings: Mapping[str, Any], warn: Callable[[str], None] = log.warning
    ) -> None:
        self.scenario = scenario
        self.settings = scenario.values(settings)
        self.nodes: dict[str, Node] = {}
        self._links: dict[tuple[str, str], list[tuple[str, str]]] = {}
        for name, spec in scenario.nodes.items():
            with self._blaming(name):
                kind = plugins.find("node", Node, spec.type)
                self.nodes[name] = kind(validate(kind.Settings, substitute(spec.settings, self.settings), kind.name))
                self.nodes[name].label = name
                self.nodes[name].warn = warn  # type: ignore[method-assign, assignment]
        for name, spec in scenario.nodes.items():
            with self._blaming(name):
                self._link(name, spec)
        self._order = self._sort()
        self.sources = {name: node for name, node in self.nodes.items() if isinstance(node, Source)}
        self.learners = [node for node in self.nodes.values() if isinstance(node, Learner)]
        self.on_example: Callable[[str, str, Item], None] | None = None
        """Sees the node, port and item of each input to a learner that no other learner has shaped."""
        self._learnt = self._from_learners()
        if not self.sources:
            raise BrainloopError(f"Scenario {scenario.name} has no EEG. Add a node of type source.")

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
        """Yields what reaches an output node as soon as it does, so a decision never waits for learning."""
        for name, source in self.sources.items():
            if source.settings.stream == item.stream:
                yield from self.deliver(name, item.kind, item)

    def finish(self) -> Iterator[Item]:
        for name in self._order:
            yield from self._route(name, self.nodes[name].finish)

    def reset(self) -> None:
        for node in self.nodes.values():
            node.reset()

    def deliver(self, name: str, port: str, item: Item) -> Iterator[Item]:
        node = self.nodes[name]
        if not isinstance(node, Output):
            yield from self._route(name, getattr(node, f"on_{port}"), item)
        elif not isinstance(item, Notice):
            yield item

    def _route(self, name: str, handler: Callable[..., Iterable[Item] | None], *item: Item) -> Iterator[Item]:
        for output in handler(*item) or ():
            if isinstance(output, Notice):
                yield output  # Linked or not.
            for receiver, port in self._links.get((name, output.kind), ()):
                if self.on_example and name not in self._learnt and isinstance(self.nodes[receiver], Learner):
                    self.on_example(receiver, port, output)
                yield from self.deliver(receiver, port, output)

    def _link(self, name: str, spec: NodeSpec) -> None:
        node = self.nodes[name]
        ports = {} if isinstance(node, Source) else node.inputs()
        for port, senders in spec.inputs.items():
            if port not in ports:
                raise unknown("input", port, ports)
            senders = [senders] if isinstance(senders, str) else senders
            if len(senders) > 1 and port not in node.many:
                raise BrainloopError(f"The input {port} takes one link, not {len(senders)}.")
            for sender in senders:
                if sender not in self.nodes:
                    raise unknown("node", sender, self.nodes)
                if ports[port] not in (offered := self.nodes[sender].outputs()):
                    gives = " and ".join(offered) or "nothing"
                    raise BrainloopError(f"The input {port} takes {ports[port]}, but {sender} gives {gives}.")
                self._links.setdefault((sender, ports[port]), []).append((name, port))
        for port in ports:
            if not spec.inputs.get(port) and port not in node.optional:
                raise BrainloopError(f"The input {port} is not linked. Name a node that gives {ports[port]}.")

    def _sort(self) -> list[str]:
        sorter = TopologicalSorter[str](dict.fromkeys(self.nodes, ()))
        for (sender, _), receivers in self._links.items():
            for receiver, _ in receivers:
                sorter.add(receiver, sender)
        try:
            return list(sorter.static_order())
        except CycleError as error:
            loop = " -> ".join(error.args[1])
            raise BrainloopError(f"Scenario {self.scenario.name} has a loop: {loop}. Remove a link.") from None

    def _from_learners(self) -> set[str]:
        """The learners, and every node that they feed."""
        found = {name for name, node in self.nodes.items() if isinstance(node, Learner)}
        for name in self._order:
            if name in found:
                found |= {to for (sender, _), links in self._links.items() if sender == name for to, _ in links}
        return found

    def _stateful(self) -> list[tuple[str, Stateful]]:
        return [(name, node) for name, node in self.nodes.items() if isinstance(node, Stateful)]

    @contextmanager
    def _blaming(self, name: str) -> Iterator[None]:
        try:
            yield
        except BrainloopError as error:
            raise BrainloopError(f"Scenario {self.scenario.name}, node {name}: {error}") from None
