"""What a node is. Nodes know nothing of sockets or wall time."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, ClassVar, get_args, get_type_hints

import numpy as np

from brainloop.settings import BaseSettings
from brainloop_processing.items import Item

State = dict[str, np.ndarray]
_PORTS: dict[type, tuple[dict[str, str], dict[str, list[str]]]] = {}


class Node:
    """Each method `on_<port>` is an input, typed by its argument. The types that it yields are the outputs.

    The results must not depend on how a signal is cut into chunks.
    """

    name: ClassVar[str]
    category: ClassVar[str] = "Other"
    """Its group in the designer's palette. A `View` is fed after the nodes that lead to a decision."""
    Settings: ClassVar[type[BaseSettings]] = BaseSettings
    optional: ClassVar[tuple[str, ...]] = ()
    """Inputs that may stay unlinked."""
    many: ClassVar[tuple[str, ...]] = ()
    """Inputs that take several links."""
    label = ""
    """Its name in the scenario. The graph sets it after `__init__`."""

    def __init__(self, settings: Any) -> None:
        self.settings = settings
        self.reset()

    def reset(self) -> None:
        """Get ready for another stream. What has been learnt stays."""

    def finish(self) -> Iterable[Item]:
        """The stream has ended: give what is still held back."""
        return ()

    def warn(self, text: str) -> None:
        """Tell the operator. The graph replaces this method."""

    @classmethod
    def inputs(cls) -> dict[str, str]:
        return _ports(cls)[0]

    @classmethod
    def outputs(cls) -> list[str]:
        return sorted({kind for kinds in yields(cls).values() for kind in kinds})


class Stateful(Node, ABC):
    """A node with something to keep in a model."""

    frozen = False
    """While set, nothing may be learnt."""

    @property
    @abstractmethod
    def trained(self) -> bool: ...

    @abstractmethod
    def state(self) -> State: ...

    @abstractmethod
    def restore(self, state: State) -> None: ...


class Learner(Stateful):
    """Gathers examples while untrained, and fits itself when the Train event reaches it."""

    needs_generic_model = False
    """It cannot calibrate, and starts from a model instead."""
    catching_up = False
    """Set while it is fed past input after a crash. Its output is ignored, so fits that get replaced can be skipped."""
    fits = 0
    """How often it has been fitted, so that a newer model can be saved."""


def yields(node: type[Node]) -> dict[str, list[str]]:
    """The kinds of item that each input can give rise to."""
    return _ports(node)[1]


def _ports(node: type[Node]) -> tuple[dict[str, str], dict[str, list[str]]]:
    if node in _PORTS:
        return _PORTS[node]
    inputs, outputs = {}, {}
    for port in (name.removeprefix("on_") for name in dir(node) if name.startswith("on_")):
        hints = get_type_hints(getattr(node, f"on_{port}"))
        yielded = get_args(hints.pop("return"))
        outputs[port] = [item.kind for choice in yielded for item in get_args(choice) or [choice]]
        (argument,) = hints.values()
        inputs[port] = argument.kind
    return _PORTS.setdefault(node, (inputs, outputs))
