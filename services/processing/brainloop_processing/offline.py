"""Runs a graph over recordings."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from brainloop.codes import Code, code_name
from brainloop.errors import BrainloopError
from brainloop_processing.graph import Graph
from brainloop_processing.items import Event, Item, Score, Signal
from brainloop_processing.model import Model
from brainloop_processing.nodes.epochs import Epochs
from brainloop_processing.scenario import Scenario
from brainloop_recordings import Recording

OnProgress = Callable[[float], None]
"""Takes the share of a recording that has just been done."""


def run(
    graph: Graph, recording: Recording, chunk_size: int | None = None, progress: OnProgress | None = None
) -> Iterator[Item]:
    """Feed a whole recording as it would come live: each event just before the samples that it falls on."""
    recording = recording.eeg()
    sfreq = recording.sfreq
    chunk_size = chunk_size or max(1, round(sfreq))
    # The caller decides when to train, whatever the recorded session did.
    events = [event for event in reversed(events_of(recording)) if event.code != Code.TRAIN]
    graph.reset()
    try:
        for start in range(0, recording.n_samples, chunk_size):
            data = recording.data[start : start + chunk_size]
            while events and events[-1].onset * sfreq < start + len(data):
                yield from graph.feed(events.pop())
            missing = np.zeros(len(data))
            yield from graph.feed(
                Signal(data, start, sfreq, recording.ch_names, missing, time=start / sfreq, period=1 / sfreq)
            )
            if progress:
                progress(len(data) / recording.n_samples)
        while events:
            yield from graph.feed(events.pop())
        yield from graph.finish()
    except BrainloopError as error:
        raise BrainloopError(f"{recording.name}: {error}") from None


def events_of(recording: Recording) -> list[Event]:
    return [
        Event(code, onset, onset, marker.duration, marker.items, marker.ref, marker.data)
        for marker in recording.markers
        if (code := marker.code) is not None
        for onset in [marker.sample / recording.sfreq]
    ]


def train(
    scenario: Scenario,
    settings: Mapping[str, Any],
    recordings: Iterable[Recording],
    progress: OnProgress | None = None,
    events: Mapping[str, int] | None = None,
) -> Model:
    """One model from all the recordings. From several people's, it is a generic model. It keeps `events`."""
    graph = Graph(scenario, settings)
    if not graph.learners:
        raise BrainloopError(f"Scenario {scenario.name} has nothing to train. Add a classifier to it.")
    found = ""
    for recording in recordings:
        found = f" {recording.name} has {_listed(recording)}; --set events.NAME=ROLE gives a name its role."
        _require_events(graph, recording, labelled=True)
        list(run(graph, recording, progress=progress))
    try:
        list(graph.feed(Event(Code.TRAIN, 0.0, 0.0)))
    except BrainloopError as error:  # Mostly for want of some event.
        raise BrainloopError(f"{error}{found}") from None
    if not graph.trained:
        raise BrainloopError(f"Scenario {scenario.name} was not trained. Link the events to its classifier.")
    return replace(graph.model(), events=dict(events or {}))


def predict(model: Model, recording: Recording, progress: OnProgress | None = None) -> list[Score]:
    graph = Graph.from_model(model, {})
    graph.freeze()
    _require_events(graph, recording, labelled=False)
    return [item for item in run(graph, recording, progress=progress) if isinstance(item, Score)]


def _require_events(graph: Graph, recording: Recording, labelled: bool) -> None:
    wanted: list[int] = []
    for node in graph.nodes.values():
        if isinstance(node, Epochs):
            wanted += node.settings.labels
            wanted += [] if labelled or node.settings.stimulus is None else [node.settings.stimulus]
    if wanted and not any(marker.code in wanted for marker in recording.markers):
        needed = ", ".join(f"{code_name(code)} ({code})" for code in wanted)
        raise BrainloopError(
            f"{recording.name} has none of the events that {graph.scenario.name} needs: {needed}. "
            f"It has {_listed(recording)}. Give its names roles, as in --set events.NAME={code_name(wanted[0])}."
        )


def _listed(recording: Recording) -> str:
    counts = Counter(marker.name for marker in recording.markers).most_common(30)
    return ", ".join(f"{name:.60} ({count} times)" for name, count in counts) or "no events"
