"""Turns the scores of flashes into the choice of an item."""

from collections import defaultdict
from collections.abc import Iterator

from brainloop.codes import Code
from brainloop_processing.items import MAX_MISSING, Decision, Event, Score
from brainloop_processing.node import Node


class Select(Node):
    """Sums each item's scores over a trial's repetitions, and picks the best at each SegmentStop."""

    name = "select"

    def reset(self) -> None:
        self._evidence: defaultdict[int, float] = defaultdict(float)
        self._repetition: list[Score] = []
        self._repetitions = 0

    def on_scores(self, score: Score) -> None:
        if score.event.items:
            self._repetition.append(score)

    def on_events(self, event: Event) -> Iterator[Decision]:
        if event.code == Code.TRIAL_START:
            self.reset()
        elif event.code == Code.REJECTION:
            self._repetition = []
        elif event.code == Code.SEGMENT_STOP and self._repetition:
            yield self._decide(event)

    def _decide(self, event: Event) -> Decision:
        scores, self._repetition = self._repetition, []
        if any(score.missing > MAX_MISSING for score in scores):
            return Decision(event, None, self._repetitions, [], [])
        self._repetitions += 1
        for score in scores:
            for item in set(score.event.items):
                self._evidence[item] += score.score
        items = event.items or sorted(self._evidence)
        evidence = [self._evidence[item] for item in items]
        return Decision(event, items[evidence.index(max(evidence))], self._repetitions, items, evidence)
