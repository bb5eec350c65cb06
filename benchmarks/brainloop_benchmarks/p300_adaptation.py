"""Adaptive against calibrated decoding over time, and whether the probabilities can be trusted, on human EEG."""

from dataclasses import replace
from statistics import mean
from typing import Any

import numpy as np

from brainloop.codes import Code
from brainloop_benchmarks._p300 import GTEC, arrays, auc, pair
from brainloop_cli.progress import progress_bar
from brainloop_processing import offline, scenario
from brainloop_processing.graph import Graph
from brainloop_processing.items import Score
from brainloop_processing.model import Model
from brainloop_recordings import Marker, Recording

FLASHES_A_REPETITION = 12
REPETITIONS_A_BLOCK = 10


def run() -> dict[str, Any]:
    """Each person's test part, from a model of the other four, and from a model of their own training part."""
    p300, people = scenario.load("p300"), {person: pair(person) for person in GTEC}
    blocks: dict[str, list[list[float]]] = {"generic": [], "adaptive": [], "calibrated": []}
    own_scores = []
    with progress_bar("Scoring", len(people)) as bar:
        for person, (train, test) in people.items():
            generic = offline.train(p300, {}, [parts[0] for other, parts in people.items() if other != person])
            own_scores.append(offline.predict(offline.train(p300, {}, [train]), test))
            blocks["generic"].append(_by_block(offline.predict(generic, test)))
            blocks["adaptive"].append(_by_block(_adapt(generic, test)))
            blocks["calibrated"].append(_by_block(own_scores[-1]))
            bar.advance(1)
    return {
        "auc_by_ten_repetitions": {mode: np.mean(rows, axis=0).tolist() for mode, rows in blocks.items()},
        "stopping": {str(level): _stopping(own_scores, level) for level in (0.8, 0.9, 0.99, 0.999)},
    }


def _adapt(generic: Model, test: Recording) -> list[Score]:
    flashes = [marker for marker in test.markers if marker.code in (Code.TARGET, Code.NON_TARGET)]
    last_ones = flashes[FLASHES_A_REPETITION - 1 :: FLASHES_A_REPETITION]
    stops = [Marker(marker.sample + 1, str(Code.SEGMENT_STOP.value)) for marker in last_ones]
    played = replace(test, markers=sorted(flashes + stops, key=lambda marker: marker.sample))
    items = offline.run(Graph.from_model(generic, {"mode": "adaptive"}), played)
    return [item for item in items if isinstance(item, Score)]


def _by_block(scores: list[Score]) -> list[float]:
    size = FLASHES_A_REPETITION * REPETITIONS_A_BLOCK
    return [auc(scores[start : start + size]) for start in range(0, len(scores), size)]


def _stopping(people: list[list[Score]], confidence: float, most: int = 12, count: int = 2000) -> dict[str, float]:
    """Selections from 6 by 6, with each flash's score drawn from the person's real ones."""
    rng, rows = np.random.default_rng(0), []
    for is_target, values in map(arrays, people):
        lines = rng.choice(values[~is_target], (count, most, 2, 6))
        lines[..., 0] = rng.choice(values[is_target], (count, most, 2))
        evidence = lines.cumsum(axis=1)
        chance = (1 / np.exp(evidence - evidence.max(axis=-1, keepdims=True)).sum(axis=-1)).prod(axis=-1)
        stops = np.where((chance > confidence).any(axis=1), (chance > confidence).argmax(axis=1), most - 1)
        right = (evidence.argmax(axis=-1) == 0).all(axis=-1)
        rows.append((right[range(count), stops].mean(), chance[range(count), stops].mean(), stops.mean() + 1))
    names = ("accuracy", "claimed", "repetitions")
    return {name: float(mean(column)) for name, column in zip(names, zip(*rows, strict=True), strict=True)}
