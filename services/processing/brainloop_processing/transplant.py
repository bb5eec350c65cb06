"""Carries what a model has learnt over to an edited scenario."""

from dataclasses import replace

from brainloop.errors import BrainloopError
from brainloop_processing.graph import Graph
from brainloop_processing.model import Model
from brainloop_processing.node import Stateful
from brainloop_processing.scenario import Scenario


def transplant(model: Model, scenario: Scenario) -> Model:
    """Views and decisions may differ freely. The learners, and all that feeds them, must be as they were trained."""
    before, now = model.scenario.parameters, scenario.parameters
    kept = {key for key in before.keys() & now.keys() if before[key].default == now[key].default}
    new = Graph(scenario, {key: value for key, value in model.settings.items() if key in kept})
    free = {key: new.settings[key] for key in before.keys() & now.keys() if before[key].after_training}
    old = Graph.from_model(model, free)
    if not new.learners:
        raise BrainloopError(f"Scenario {scenario.name} has nothing that learns. Run it without a model.")
    states = {}
    shaping = new.wiring.to_learners()
    for name in new.wiring.order:
        node = new.nodes[name]
        is_same = name in old.nodes and _recipe(old, name) == _recipe(new, name)
        if name in shaping and not is_same:
            raise BrainloopError(f"Node {name} is not as it was when this model was trained. Train a new one.")
        if isinstance(node, Stateful):
            states[name] = model.states[name] if is_same else node.state()
    return replace(model, scenario=scenario, settings=new.settings, states=states)


def _recipe(graph: Graph, name: str) -> object:
    spec, node = graph.scenario.nodes[name], graph.nodes[name]
    return type(node), node.settings, {port: set(spec.senders(port)) for port in spec.inputs if spec.senders(port)}
