"""From features to scores, and from scores to decisions."""

from collections import Counter
from collections.abc import Iterator
from typing import Literal

import numpy as np
from pydantic import Field

from brainloop.codes import Code
from brainloop.errors import BrainloopError
from brainloop.settings import BaseSettings
from brainloop_processing.items import MAX_MISSING, Control, Decision, Event, Features, Score
from brainloop_processing.node import Node, State
from brainloop_processing.rhythms.classifiers import fit_lda
from brainloop_processing.training import Classes, Trainable


class Classifier(Trainable):
    """A linear classifier. It learns from epochs' features at the Train event, then scores each epoch and turns a
    running signal's features into commands. Of two classes, a score above 0 means the second; of more, the score is
    the winner's lead."""

    name = "classifier"

    class Settings(Classes):
        method: Literal["lda", "logistic", "svm"] = "lda"
        """Linear discriminant analysis with shrinkage, logistic regression, or a linear support vector machine."""

    def on_features(self, features: Features) -> Iterator[Score | Control]:
        if not self.trained:
            if features.event:
                self._keep(features, features.values.size)
            return
        weights, classes = self._state["weights"], self._state["classes"].tolist()
        if weights.shape[1] != len(features.values):
            raise BrainloopError(
                f"{self.label} was trained on {weights.shape[1]} features, and gets {len(features.values)}. "
                "Describe epochs and the running signal alike, or train it again."
            )
        scores = weights @ features.values + self._state["bias"]
        second, best = scores if len(classes) == 2 else np.sort(scores)[-2:]
        prediction, by_class = classes[scores.argmax()], dict(zip(classes, scores.tolist(), strict=True))
        if features.event:
            yield Score(features.event, float(best - second), prediction, features.missing, by_class)
        elif features.missing > MAX_MISSING:
            yield Control(features.onset, features.time, 0.0)
        else:
            yield Control(features.onset, features.time, float(best - second), prediction, by_class)

    def on_events(self, event: Event) -> Iterator[Event]:
        if event.code == Code.TRAIN and not self.trained:
            self._fit()
        yield event

    def restore(self, state: State) -> None:
        count, _ = state["weights"].shape
        if count < 2 or not state["classes"].shape == state["bias"].shape == (count,):
            raise ValueError("its arrays do not fit each other")
        self._state = state

    def _fit(self) -> None:
        classes, examples = self._labelled(self.settings.classes)
        values = np.array([example.values for example in examples])
        centre, spread = values.mean(axis=0), values.std(axis=0)
        varies = spread > 1e-9 * np.abs(centre)
        if not varies.any():
            raise BrainloopError(f"The features that reach {self.label} never change. Check the electrodes.")
        spread = np.where(varies, spread, np.inf)
        labels = [classes.index(example.event.code) for example in examples]
        weights, bias = _linear(self.settings.method, (values - centre) / spread, np.array(labels))
        weights = weights / spread
        bias = bias - weights @ centre
        self._state = {"weights": weights, "bias": bias, "classes": np.array(classes)}
        self._examples = []
        self.fits += 1


def _linear(method: str, values: np.ndarray, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each class's weights and bias, for centred values. All classes count as equally likely, even a rare target."""
    from sklearn.linear_model import LogisticRegression
    from sklearn.svm import LinearSVC

    if method == "lda":
        state = fit_lda(values, labels)
        return state["weights"], state["bias"]
    kind = LogisticRegression if method == "logistic" else LinearSVC
    fitted = kind(class_weight="balanced", max_iter=1000, random_state=0).fit(values, labels)
    if len(fitted.coef_) > 1:
        return fitted.coef_, fitted.intercept_
    return np.vstack([-fitted.coef_, fitted.coef_]) / 2, np.hstack([-fitted.intercept_, fitted.intercept_]) / 2


class Vote(Node):
    """Decides on the class that most of each `count` predictions name. A clear winner is also given as an event."""

    name = "vote"
    category = "Decision"
    optional = ("scores", "controls")

    class Settings(BaseSettings):
        count: int = Field(5, ge=1, le=10_000)
        """Predictions in each vote."""
        majority: float = Field(0.5, ge=0, lt=1)
        """A winner is clear when it has more than this share of them, and no other class has as many."""

    def reset(self) -> None:
        self._ballots: dict[str, list[int | None]] = {Score.kind: [], Control.kind: []}

    def on_scores(self, score: Score) -> Iterator[Decision | Event]:
        return self._cast(score.kind, score.prediction if score.missing <= MAX_MISSING else None, score.event)

    def on_controls(self, control: Control) -> Iterator[Decision | Event]:
        return self._cast(control.kind, control.prediction, Event(0, control.onset, control.time))

    def _cast(self, kind: str, prediction: int | None, at: Event) -> Iterator[Decision | Event]:
        ballots = self._ballots[kind]
        ballots.append(prediction)
        if len(ballots) < self.settings.count:
            return
        self._ballots[kind] = []
        votes = Counter(ballot for ballot in ballots if ballot is not None)
        (winner, most), (_, next_most) = [*votes.most_common(2), (None, 0), (None, 0)][:2]
        is_clear = most > max(next_most, self.settings.majority * len(ballots))
        items = sorted(votes)
        yield Decision(at, winner, len(ballots), items, [float(votes[item]) for item in items], confident=is_clear)
        if is_clear and winner is not None:
            yield Event(winner, at.onset, at.time, stream=at.stream)
