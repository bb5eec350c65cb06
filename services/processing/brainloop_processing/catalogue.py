"""What is installed. It is worked out once, because the thread that decides also answers the pages."""

from functools import cache
from typing import Any

from brainloop import plugins
from brainloop_processing.node import Learner, Node
from brainloop_processing.scenario import built_in
from brainloop_processing.wiring import input_ports


@cache
def nodes() -> list[dict[str, Any]]:
    return [
        plugins.describe(node)
        | {"category": node.category, "inputs": input_ports(node), "outputs": node.outputs()}
        | {"optional": list(node.optional), "many": list(node.many), "learns": issubclass(node, Learner)}
        for node in plugins.discover("node", Node).values()
    ]


@cache
def scenarios() -> dict[str, Any]:
    return {name: scenario.model_dump() for name, scenario in built_in().items()}
