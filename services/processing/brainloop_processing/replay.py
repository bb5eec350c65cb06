"""Runs a recorded run's messages through the engine again, and compares what comes out with what came out then."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from brainloop import typed, wire
from brainloop.errors import BrainloopError
from brainloop.messages import Control, Decision, Event, Message, Run, Samples, Score, Stream
from brainloop_processing import scenario as scenarios
from brainloop_processing import translation
from brainloop_processing.graph import Graph
from brainloop_processing.model import Model
from brainloop_processing.offline import OnProgress
from brainloop_recordings import journal
from brainloop_recordings.recording import Unreadable

TOLERANCE = 1e-6
"""Another machine's arithmetic may differ in the last digits."""
CHANGES_LISTED = 1000
Output = Decision | Control | Score
_OUTPUTS = (Decision.type, Control.type, Score.type)


def replay(
    path: Path, changes: Mapping[str, Any], model: Model | None = None, progress: OnProgress | None = None
) -> dict[str, Any]:
    try:
        if (about := journal.about(path)) is None:
            raise Unreadable("is not a run that brainloop recorded. To score any other file, use `brainloop predict`.")
        journal.check_format(about)
        with path.open("rb") as file:
            session = _Session(changes, model)
            reader, done = journal.Reader(file), 0
            for entry in reader:
                session.take(entry)
                if progress and reader.whole - done > reader.walk.size / 200:
                    progress((reader.whole - done) / reader.walk.size)
                    done = reader.whole
        return {"run": about.get("run"), "version": about.get("version"), **session.report()}
    except Unreadable as error:
        raise BrainloopError(f"{path} {error}") from None
    except OSError as error:
        raise BrainloopError(f"Cannot read {path}: {error.strerror}. Check the path.") from error


class _Session:
    def __init__(self, changes: Mapping[str, Any], model: Model | None) -> None:
        self._changes, self._model = changes, model
        self._graph: Graph | None = None
        self._streams: dict[str, Stream] = {}
        self._recorded: list[Message] = []
        self._replayed: list[Message] = []
        self._notes: dict[str, None] = {}

    def take(self, entry: journal.Entry) -> None:
        if isinstance(entry, Samples):
            if self._graph and entry.stream in self._streams:
                self._keep(self._graph.feed(translation.signal_of(entry, self._streams[entry.stream])))
        elif entry["type"] == "setup":
            self._graph = self._build(typed.build(Run, entry, "The recorded run"))
        elif entry["type"] == "gap":
            self._notes[f"The recording lacks some messages on {entry.get('of')}."] = None
        elif entry["type"] in _OUTPUTS:
            self._recorded.append(wire.from_fields(entry))
        elif entry["type"] == Stream.type:
            stream = typed.build(Stream, entry, "stream")
            self._streams[stream.stream] = stream
        elif entry["type"] == Event.type:
            event = typed.build(Event, entry, "event")
            if self._graph and event.stream in self._streams:
                self._keep(self._graph.feed(translation.event_of(event, self._streams[event.stream])))

    def report(self) -> dict[str, Any]:
        if self._graph is None:
            raise Unreadable("ends before its scenario. If it was copied, copy it again.")
        # Only a source that ran out has its last, short epochs scored live.
        moments = {_moment(message) for message in self._recorded}
        last = [translation.message_of(item, "") for item in self._graph.finish()]
        self._replayed += [message for message in last if message.type in _OUTPUTS and _moment(message) in moments]
        if len({message.sender for message in self._recorded}) > 1:
            self._notes["Processing was restarted during the run, and began afresh where this replay does not."] = None
        if not self._recorded and not self._replayed:
            raise Unreadable("holds no decision, control or score, so there is nothing to compare.")
        return {**compare(self._recorded, self._replayed), "notes": list(self._notes)}

    def _build(self, run: Run) -> Graph:
        warn = self._notes.setdefault
        if self._model is not None:
            free = {key for key, parameter in self._model.scenario.parameters.items() if parameter.after_training}
            kept = {key: value for key, value in run.scenario_settings.items() if key in free}
            return Graph.from_model(self._model, {**kept, **self._changes}, warn)
        settings = {**run.scenario_settings, **self._changes}
        if run.model is not None:
            model = Model.from_bytes(run.model, "The recorded model")
            model.scenario.values(settings)
            try:
                model.settings_with(settings)
            except BrainloopError as error:
                raise BrainloopError(f"This run began with a model. {error} Then name it with --model.") from None
            return Graph.from_model(model, settings, warn)
        if run.scenario is None:
            raise Unreadable("was recorded with no scenario. Name a model with --model, or use `brainloop predict`.")
        return Graph(scenarios.parse(run.scenario, "The recorded scenario"), settings, warn)

    def _keep(self, items: Iterable[Any]) -> None:
        messages = (translation.message_of(item, "") for item in items)
        self._replayed += [message for message in messages if message.type in _OUTPUTS]


def compare(recorded: list[Message], replayed: list[Message]) -> dict[str, Any]:
    """Outputs are paired by their time. One has `changed` if it chose otherwise, or if only one side has it."""
    before, after = dict(_by_moment(recorded)), dict(_by_moment(replayed))
    counts = {kind: {"recorded": 0, "replayed": 0, "changed": 0} for kind in _OUTPUTS}
    changes, largest = [], 0.0
    for moment in sorted(before.keys() | after.keys()):
        time, kind, _ = moment
        old, new = before.get(moment), after.get(moment)
        counts[kind]["recorded"] += old is not None
        counts[kind]["replayed"] += new is not None
        distance = _distance(old, new) if old and new else 0.0
        largest = max(largest, distance)
        if not (old and new) or _choice(old) != _choice(new) or (kind == Control.type and distance > TOLERANCE):
            counts[kind]["changed"] += 1
            sides = {"recorded": old and _summary(old), "replayed": new and _summary(new)}
            changes.append({"type": kind, "time": time, **sides})
    changes.sort(key=lambda change: _OUTPUTS.index(str(change["type"])))
    return {
        "match": not changes and largest <= TOLERANCE,
        **{f"{kind}s": count for kind, count in counts.items()},
        "largest_difference": largest,
        "changes": changes[:CHANGES_LISTED],
    }


def _moment(message: Message) -> tuple[float, str]:
    return vars(message)["time"], message.type


def _by_moment(messages: list[Message]) -> Iterator[tuple[tuple[float, str, int], Output]]:
    seen: Counter[tuple[float, str]] = Counter()
    for message in messages:
        if isinstance(message, Output):
            moment = _moment(message)
            seen[moment] += 1
            yield (*moment, seen[moment]), message


def _choice(message: Output) -> dict[str, Any]:
    if isinstance(message, Decision):
        return {"item": message.item, "confident": message.confident}
    return {"prediction": message.prediction}


def _summary(message: Output) -> dict[str, Any]:
    return _choice(message) | ({"value": float(message.value)} if isinstance(message, Control) else {})


def _numbers(message: Output) -> list[float]:
    if isinstance(message, Decision):
        return [*message.evidence, *message.probabilities]
    return [message.value, *message.scores] if isinstance(message, Control) else [message.score]


def _distance(old: Output, new: Output) -> float:
    """Relative to the larger number, so that a power in volts squared counts as much as a probability."""
    pairs = list(zip(_numbers(old), _numbers(new), strict=False))
    size = max((abs(number) for pair in pairs for number in pair), default=0.0)
    distance = max((float(abs(a - b) / size) for a, b in pairs if a != b), default=0.0)
    return distance if math.isfinite(distance) else 1.0
