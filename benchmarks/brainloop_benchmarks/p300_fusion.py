"""Solo against hyper, multi and weighted fusion. The pairs are artificial: two people's epochs, matched by class."""

from collections import defaultdict
from itertools import combinations
from statistics import mean
from typing import Any

import numpy as np

from brainloop import plugins
from brainloop.codes import Code
from brainloop_benchmarks._p300 import GTEC, pair
from brainloop_cli.progress import progress_bar
from brainloop_processing import offline, scenario
from brainloop_processing.decoder import Decoder
from brainloop_processing.evaluation.metrics import auc
from brainloop_processing.fitted import Fitted
from brainloop_processing.fusion import Fusion, Team, Views
from brainloop_processing.graph import Graph
from brainloop_processing.items import Epoch
from brainloop_recordings import Recording

DECODERS = ("mdm-logdet", "swlda", "ensemble")
ADDING: tuple[Fusion, ...] = ("multi", "weighted")
SFREQ = 128
Flashes = tuple[np.ndarray, np.ndarray]
"""Epochs, and whether each is a target."""


def run() -> dict[str, Any]:
    train, test = zip(*([_flashes(part) for part in pair(person)] for person in GTEC), strict=True)
    # A player who never attends: their epochs, shuffled across the classes.
    rng = np.random.default_rng(0)
    idle_train, idle_test = ([(rng.permutation(epochs), labels) for epochs, labels in part] for part in (train, test))
    pairs = list(combinations(range(len(GTEC)), 2))
    figures = {}
    with progress_bar("Fusing", len(DECODERS) * len(pairs)) as bar:
        for name in DECODERS:
            kind = plugins.find("decoder", Decoder, name)
            solo, idle = ([_fit(kind, *flashes) for flashes in part] for part in (train, idle_train))
            aucs = defaultdict(list)
            for a, b in pairs:
                players, together = {1: solo[a], 2: solo[b]}, _matched(test[a], test[b])
                flashes, labels = _matched(train[a], train[b])
                hyperbrain = _fit(kind, np.array([Team("hyper", players).stacked(views) for views in flashes]), labels)
                alone = [_auc(Team("weighted", {number: fitted}), *together) for number, fitted in players.items()]
                aucs["solo_mean"].append(mean(alone))
                aucs["solo_best"].append(max(alone))
                aucs["hyper"].append(_auc(Team("hyper", players, hyperbrain), *together))
                aucs["idle_partner_solo"].append(alone[0])
                for fusion in ADDING:
                    aucs[fusion].append(_auc(Team(fusion, players), *together))
                    uneven = Team(fusion, {1: solo[a], 2: idle[b]})
                    aucs[f"idle_partner_{fusion}"].append(_auc(uneven, *_matched(test[a], idle_test[b])))
                bar.advance(1)
            figures[name] = {key: mean(values) for key, values in aucs.items()}
    return figures


def _fit(kind: type[Decoder], epochs: np.ndarray, is_target: np.ndarray) -> Fitted:
    fitted = Fitted.learn(kind, epochs, is_target, SFREQ)
    assert fitted is not None
    return fitted


def _auc(team: Team, flashes: list[Views], is_target: np.ndarray) -> float:
    return auc(is_target, np.array([team.score(views) for views in flashes]))


def _matched(first: Flashes, second: Flashes) -> tuple[list[Views], np.ndarray]:
    """Each of the first person's epochs with the second person's next one of that class, while there is one."""
    pools = {label: list(second[0][second[1] == label]) for label in (False, True)}
    rows = [({1: epoch, 2: pools[label].pop(0)}, label) for epoch, label in zip(*first, strict=True) if pools[label]]
    return [views for views, _ in rows], np.array([label for _, label in rows])


def _flashes(recording: Recording) -> Flashes:
    graph = Graph(scenario.load("p300"), {})
    epochs: list[Epoch] = []
    graph.nodes["classifier"].on_epochs = epochs.append  # type: ignore[attr-defined]
    list(offline.run(graph, recording))
    return np.array([epoch.data for epoch in epochs]), np.array([epoch.event.code == Code.TARGET for epoch in epochs])
