"""Counts a self-paced detector's hits and false alarms on a recording."""

from itertools import groupby
from typing import Any

import numpy as np

from brainloop.errors import BrainloopError
from brainloop_processing import offline
from brainloop_processing.graph import Graph
from brainloop_processing.items import Control, Score
from brainloop_processing.model import Model
from brainloop_processing.nodes.self_paced import Movements, RestThreshold, Spans
from brainloop_recordings import Recording


def count(model: Model, recording: Recording, progress: offline.OnProgress | None = None) -> dict[str, Any]:
    """A false alarm is a stretch above the threshold that touches no movement's window.

    Its rate is over the time outside those windows. Marked rests are left out, since the threshold may come from them.
    """
    graph = Graph.from_model(model, {})
    movements = next((node for node in graph.nodes.values() if isinstance(node, Movements)), None)
    if movements is None:
        raise BrainloopError(f"A {model.scenario.name} model detects no movements. Train one with beta-rebound.")
    items = list(offline.run(graph, recording, progress=progress))
    scores = [item for item in items if isinstance(item, Score)]
    controls = [item for item in items if isinstance(item, Control)]
    if len(controls) < 2:
        raise BrainloopError(f"{recording.name} has too little EEG for a control signal. Use a longer recording.")
    onsets = np.array([control.onset for control in controls])
    excused = np.zeros(len(onsets), dtype=bool)
    for start, stop in [*(movements.span_of(score.event) for score in scores), *_rests(graph, recording)]:
        excused |= (start <= onsets) & (onsets <= stop)
    stretches = groupby(zip(controls, excused, strict=True), key=lambda pair: pair[0].value > 0)
    false_alarms = sum(above and not any(is_excused for _, is_excused in stretch) for above, stretch in stretches)
    minutes = float((~excused).sum() * np.median(np.diff(onsets)) / 60)
    return {
        "file": recording.name,
        "movements": len(scores),
        "found": sum(score.score > 0 for score in scores),
        "false_alarms": false_alarms,
        "minutes": minutes,
        "false_alarms_per_minute": false_alarms / minutes if minutes else None,
    }


def _rests(graph: Graph, recording: Recording) -> list[tuple[float, float]]:
    rests = []
    for node in graph.nodes.values():
        if isinstance(node, RestThreshold):
            closed = map(Spans(node.settings.starts, node.settings.stops).closed_by, offline.events_of(recording))
            rests += [(rest.onset, rest.onset + rest.duration) for rest in closed if rest]
    return rests
