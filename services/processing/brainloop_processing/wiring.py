"""Makes a scenario's nodes and links, and finds all that is wrong with them before anything runs."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

from brainloop import plugins
from brainloop.errors import BrainloopError
from brainloop.settings import match_keys, unknown, validate
from brainloop_processing.items import Notice
from brainloop_processing.node import Learner, Node, yields
from brainloop_processing.nodes.ends import Output, Source
from brainloop_processing.scenario import NodeSpec, Scenario, check_size, substitute

MAX_DELIVERIES = 2000
MAX_FAULTS = 20


class Fault(NamedTuple):
    node: str | None
    text: str


class Wiring:
    def __init__(self, scenario: Scenario, values: Mapping[str, Any]) -> None:
        self.faults: list[Fault] = []
        self.nodes: dict[str, Node] = {}
        self.links: dict[tuple[str, str], list[tuple[str, str]]] = {}
        """From a node and a kind of item, to each node and port that takes it."""
        self.order: list[str] = []
        self._specs = scenario.nodes
        self._types: dict[str, type[Node]] = {}
        check_size([spec.settings for spec in self._specs.values()], values, f"Scenario {scenario.name}")
        for step in (lambda name, spec: self._make(name, spec, values), self._link):
            for name, spec in self._specs.items():
                if len(self.faults) < MAX_FAULTS:
                    with self._blaming(name):
                        step(name, spec)
        self._sort()
        self._count_deliveries()
        if not any(issubclass(kind, Source) for kind in self._types.values()) and not self.faults:
            self.faults.append(Fault(None, "It has no EEG. Add a node of type source."))

    def receivers(self, name: str) -> set[str]:
        return {to for kind in self._types[name].outputs() for to, _ in self.links.get((name, kind), ())}

    def from_learners(self) -> set[str]:
        """The learners, and every node that they feed."""
        found = {name for name, node in self.nodes.items() if isinstance(node, Learner)}
        for name in self.order:
            if name in found:
                found |= self.receivers(name)
        return found

    def to_learners(self) -> set[str]:
        """The learners, and every node that feeds them."""
        found: set[str] = set()
        for name in reversed(self.order):
            if isinstance(self.nodes[name], Learner) or found & self.receivers(name):
                found.add(name)
        return found

    def only_for_views(self) -> set[str]:
        """The views, and the nodes that feed nothing else."""
        found: set[str] = set()
        for name in reversed(self.order):
            node, receivers = self.nodes[name], self.receivers(name)
            has_own_end = not receivers or isinstance(node, Learner) or Notice.kind in node.outputs()
            if receivers <= found and (node.category == "View" or not has_own_end):
                found.add(name)
        return found

    def _make(self, name: str, spec: NodeSpec, values: Mapping[str, Any]) -> None:
        kind = self._types[name] = _find(spec.type)
        self.nodes[name] = kind(validate(kind.Settings, substitute(spec.settings, values), kind.name))
        self.nodes[name].label = name

    def _link(self, name: str, spec: NodeSpec) -> None:
        if (kind := self._types.get(name)) is None:
            return
        ports = input_ports(kind)
        spec = spec.model_copy(update={"inputs": match_keys(spec.inputs, ports)})
        for port in spec.inputs:
            senders = spec.senders(port)
            if port not in ports:
                raise unknown("input", port, ports)
            if len(senders) > 1 and port not in kind.many:
                raise BrainloopError(f"The input {port} takes one link, not {len(senders)}.")
            if len(set(senders)) < len(senders):
                raise BrainloopError(f"The input {port} names a node twice. Name each once.")
            for sender in senders:
                if sender not in self._specs:
                    raise unknown("node", sender, self._specs)
                if sender not in self._types:
                    continue  # Its own fault says why.
                if ports[port] not in (offered := self._types[sender].outputs()):
                    gives = " and ".join(offered) or "nothing"
                    raise BrainloopError(f"The input {port} takes {ports[port]}, but {sender} gives {gives}.")
                if ports[port] != Notice.kind or kind is not Output:  # Notices go out anyway.
                    self.links.setdefault((sender, ports[port]), []).append((name, port))
        for port in ports:
            if not spec.senders(port) and port not in kind.optional:
                raise BrainloopError(f"The input {port} is not linked. Name a node that gives {ports[port]}.")
        if ports and kind is not Output and not any(map(spec.senders, ports)):
            raise BrainloopError(f"Nothing is linked to it. Link one of its inputs: {', '.join(ports)}.")

    def _sort(self) -> None:
        sorter = TopologicalSorter[str](dict.fromkeys(self._types, ()))
        for (sender, _), receivers in self.links.items():
            for receiver, _ in receivers:
                sorter.add(receiver, sender)
        try:
            self.order = list(sorter.static_order())
        except CycleError as error:
            loop = error.args[1]
            self.faults.append(Fault(loop[0], f"It is in a loop: {' -> '.join(loop)}. Remove a link."))

    def _count_deliveries(self) -> None:
        """Links that part and meet again double the work at each layer."""
        arriving: dict[str, Counter[str]] = {name: Counter() for name in self.order}
        total = 0
        for name in self.order:
            node_type = self._types[name]
            counts = Counter(list(node_type.inputs())) if issubclass(node_type, Source) else arriving[name]
            for port, count in counts.items():
                for kind in yields(node_type)[port]:
                    for receiver, its_port in self.links.get((name, kind), ()):
                        arriving[receiver][its_port] += count
                        total += count
            if total > MAX_DELIVERIES:
                text = f"By here the links carry each block over {MAX_DELIVERIES} times. Remove branches that rejoin."
                return self.faults.append(Fault(name, text))

    @contextmanager
    def _blaming(self, name: str) -> Iterator[None]:
        try:
            yield
        except BrainloopError as error:
            self.faults.append(Fault(name, str(error)))
        except Exception as error:
            self.faults.append(Fault(name, f"It could not be set up ({error!r:.200}). Check its settings."))


def _find(name: str) -> type[Node]:
    try:
        return plugins.find("node", Node, name)
    except BrainloopError as error:
        guess = str(error).partition(" Choose from:")[0]  # The whole list would bury it.
        raise BrainloopError(f"{guess} Correct its type, or install the plug-in that has it.") from None


def input_ports(kind: type[Node]) -> dict[str, str]:
    """Those that a scenario may link. The stream itself feeds a source."""
    return {} if issubclass(kind, Source) else kind.inputs()
