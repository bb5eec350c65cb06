"""What is trained on what, and the running of it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from brainloop.codes import Code
from brainloop.errors import BrainloopError
from brainloop_processing import offline
from brainloop_processing.evaluation.sessions import Session
from brainloop_processing.graph import Graph
from brainloop_processing.items import Event, Score
from brainloop_processing.scenario import Scenario
from brainloop_recordings import Recording

WITHIN_RUN, CROSS_SESSION, CROSS_SUBJECT, LEARNING = "within-run", "cross-session", "cross-subject", "learning-curve"
WITHIN_RUN_CUTS = (1 / 2, 3 / 4, 1)
LEARNING_CUT = 2 / 3
LEARNING_SHARES = (1 / 8, 1 / 4, 1 / 2, 1)
CHUNK_SECONDS = 30


@dataclass(frozen=True)
class Fold:
    split: str
    train: list[Recording]
    tests: dict[int, Recording]
    """By the session's position."""
    key: int | None = None
    """The training session of a cross-session fold, or the step of a learning curve."""
    n_train: int = 0


def within_run(sessions: Sequence[Session]) -> Iterator[Fold]:
    """The second half in two blocks, each scored by a model of all that came before it."""
    for number, session in enumerate(sessions):
        for start, stop in pairwise(round(share * len(session)) for share in WITHIN_RUN_CUTS):
            if start < stop and (count := session.clear_of(start)):
                yield Fold(WITHIN_RUN, [session.part(0, count)], {number: session.part(start, stop)}, n_train=count)


def learning_curve(sessions: Sequence[Session]) -> Iterator[Fold]:
    """The last third, scored by models of more and more of what came before it."""
    for number, session in enumerate(sessions):
        cut = int(LEARNING_CUT * len(session))
        for step, share in enumerate(LEARNING_SHARES):
            if count := round(share * session.clear_of(cut)):
                yield Fold(LEARNING, [session.part(0, count)], {number: session.part(cut, len(session))}, step, count)


def cross_session(sessions: Sequence[Session]) -> Iterator[Fold]:
    """Each file's model on every other file of its subject."""
    for number, session in enumerate(sessions):
        tests = {
            other: sibling.recording
            for other, sibling in enumerate(sessions)
            if other != number and sibling.subject == session.subject
        }
        if tests:
            yield Fold(CROSS_SESSION, [session.recording], tests, number, len(session))


def cross_subject(sessions: Sequence[Session], chosen_channels: bool) -> Iterator[Fold]:
    """Each subject's files, scored by a model of everybody else who has their channels."""
    for subject in dict.fromkeys(session.subject for session in sessions):
        own = {number: session for number, session in enumerate(sessions) if session.subject == subject}
        first = next(iter(own.values()))
        others = [
            session
            for session in sessions
            if session.subject != subject and (chosen_channels or session.has_channels_of(first))
        ]
        if others:
            train = [session.on_channels_of(first) for session in others]
            tests = {number: session.recording for number, session in own.items()}
            yield Fold(CROSS_SUBJECT, train, tests, n_train=sum(map(len, others)))


def run_fold(scenario: Scenario, settings: Mapping[str, Any], fold: Fold) -> dict[int, list[Score] | str]:
    """Each test's scores, or why there are none."""
    graph = Graph(scenario, settings, warn=lambda text: None)
    try:
        for recording in fold.train:
            _scores(graph, recording)
        list(graph.feed(Event(Code.TRAIN, 0.0, 0.0)))
        if not graph.trained:
            raise BrainloopError(f"Scenario {scenario.name} was not trained. Link the events to its classifier.")
    except BrainloopError as error:
        return dict.fromkeys(fold.tests, str(error))
    graph.freeze()
    results: dict[int, list[Score] | str] = {}
    for number, recording in fold.tests.items():
        try:
            results[number] = _scores(graph, recording)
        except BrainloopError as error:
            results[number] = str(error)
    return results


def _scores(graph: Graph, recording: Recording) -> list[Score]:
    items = offline.run(graph, recording, chunk_size=round(CHUNK_SECONDS * recording.sfreq))
    return [item for item in items if isinstance(item, Score)]
