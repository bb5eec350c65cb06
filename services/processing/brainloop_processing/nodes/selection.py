"""Turns the scores of flashes into the choice of an item."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from pydantic import Field

from brainloop.codes import Code
from brainloop.settings import BaseSettings
from brainloop_processing.items import MAX_MISSING, Decision, Event, Score
from brainloop_processing.node import Node


def probabilities(evidence: list[float]) -> list[float]:
    """Bayes' rule for items that were equally likely, from the sums of their flashes' log-likelihood ratios."""
    odds = np.exp(np.subtract(evidence, max(evidence)))
    return (odds / odds.sum()).tolist()


class Select(Node):
    """Sums each item's scores over a trial's repetitions, and picks the likeliest at each SegmentStop."""

    name = "select"
    category = "Decision"

    class Settings(BaseSettings):
        confidence: float = Field(0.0, ge=0, le=1)
        """A decision is confident once its item's probability passes this: always at 0, never at 1."""

    def reset(self) -> None:
        self._evidence: defaultdict[int, float] = defaultdict(float)
        self._repetition: list[Score] = []
        self._repetitions = 0
        self._trial: object = None

    def on_scores(self, score: Score) -> None:
        if score.event.items:
            self._repetition.append(score)

    def on_events(self, event: Event) -> Iterator[Decision]:
        if event.code == Code.TRIAL_START:
            self.reset()
        elif event.code in (Code.REJECTION, Code.SEGMENT_START):
            self._repetition = []
        elif event.code == Code.SEGMENT_STOP and (self._repetition or "flashes" in event.data):
            yield self._decide(event)

    def _decide(self, event: Event) -> Decision:
        scores, self._repetition = self._repetition, []
        if (trial := event.data.get("trial", self._trial)) != self._trial:  # Its TrialStart may have been lost.
            self.reset()
            self._trial = trial
        is_whole = scores and len(scores) == event.data.get("flashes", len(scores))
        if not is_whole or any(score.missing > MAX_MISSING for score in scores):
            return Decision(event, None, self._repetitions, [], [], confident=False)
        self._repetitions += 1
        for score in scores:
            for item in set(score.event.items):
                self._evidence[item] += score.score
        items = list(dict.fromkeys(event.items)) or sorted(self._evidence)
        evidence = [self._evidence[item] for item in items]
        chances = probabilities(evidence)
        best = evidence.index(max(evidence))
        confident = chances[best] > self.settings.confidence
        return Decision(event, items[best], self._repetitions, items, evidence, chances, confident)
