"""Figures of merit, from the scores of held-out trials."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from brainloop.codes import Code
from brainloop_processing.items import Score

ROC_POINTS = np.linspace(0, 1, 51)
MAX_REPETITIONS = 10
DRAWN_SELECTIONS = 2000


def auc(positive: np.ndarray, values: np.ndarray) -> float:
    from scipy.stats import rankdata

    count = int(positive.sum())
    return float((rankdata(values)[positive].sum() - count * (count + 1) / 2) / (count * (len(values) - count)))


def bits(accuracy: float, choices: int) -> float:
    """Wolpaw's information in one selection; none at or below chance."""
    if accuracy <= 1 / choices:
        return 0.0
    wrong = 1 - accuracy
    return math.log2(choices * accuracy**accuracy * (wrong / (choices - 1)) ** wrong)


def measure(scores: Sequence[Score], onsets: np.ndarray, classes: Sequence[int]) -> dict[str, Any] | None:
    """None unless the scores cover two classes. `onsets` give the pace of the whole session."""
    from sklearn.metrics import roc_curve

    scores = [score for score in scores if score.event.code in classes]
    codes = np.array([score.event.code for score in scores])
    if len(set(codes)) < 2:
        return None
    right = codes == [score.prediction for score in scores]
    rankings = _rankings(scores, classes)
    curves = [roc_curve(codes == code, values)[:2] for code, values in rankings.items()]
    figures: dict[str, Any] = {
        "n_test": len(scores),
        "auc": float(np.mean([auc(codes == code, values) for code, values in rankings.items()])),
        "accuracy": float(right.mean()),
        "balanced_accuracy": float(np.mean([right[codes == code].mean() for code in set(codes)])),
        "roc": np.mean([np.interp(ROC_POINTS, *curve) for curve in curves], axis=0).tolist(),
    }
    steps = np.diff(onsets)
    pace = max(float(steps[steps <= 3 * np.median(steps)].mean()), 1e-3)  # Pauses are left out.
    if Code.TARGET in rankings and len(classes) == 2:
        table = by_repetitions(codes == Code.TARGET, rankings[Code.TARGET], pace)
        return figures | {"by_repetitions": table, "bits_per_minute": max(row["bits_per_minute"] for row in table)}
    return figures | {"bits_per_minute": bits(figures["accuracy"], len(classes)) * 60 / pace}


def by_repetitions(is_target: np.ndarray, values: np.ndarray, pace: float) -> list[dict[str, float]]:
    """Selections from a square of items, with each row's and column's scores drawn from the real ones."""
    side = int(np.clip(round(1 / is_target.mean()), 2, 16))
    rng = np.random.default_rng(0)
    shape = (MAX_REPETITIONS, DRAWN_SELECTIONS, 2)
    targets = rng.choice(values[is_target], shape).cumsum(axis=0)
    rivals = rng.choice(values[~is_target], (*shape, side - 1)).cumsum(axis=0).max(axis=-1)
    accuracies = (targets > rivals).all(axis=-1).mean(axis=1).tolist()
    return [
        {
            "repetitions": count,
            "accuracy": accuracy,
            "bits_per_minute": bits(accuracy, side**2) * 60 / (count * 2 * side * pace),
        }
        for count, accuracy in enumerate(accuracies, start=1)
    ]


def paired_test(first: Sequence[float], second: Sequence[float]) -> dict[str, Any]:
    """Two-sided. A p-value is None where the pairs do not define it."""
    from scipy import stats

    differences = np.subtract(first, second)
    return {
        "n": len(differences),
        "difference": float(differences.mean()),
        "t_p": float(stats.ttest_1samp(differences, 0).pvalue) if np.ptp(differences) > 1e-12 else None,
        "wilcoxon_p": float(stats.wilcoxon(differences).pvalue) if differences.any() else None,
    }


def _rankings(scores: Sequence[Score], classes: Sequence[int]) -> dict[int, np.ndarray]:
    """For each class that is tested against the rest, the values that speak for it."""
    values = np.array([score.score for score in scores])
    if Code.TARGET in classes and len(classes) == 2:
        return {Code.TARGET: values}
    present = sorted({score.event.code for score in scores})
    if any(score.by_class for score in scores):
        # A class that the model never saw ranks all trials alike.
        return {code: np.array([score.by_class.get(code, 0.0) for score in scores]) for code in present}
    predictions = np.array([score.prediction for score in scores])
    if len(classes) > 2:
        return {code: (predictions == code).astype(float) for code in present}
    # The predictions, never the labels, say which class a high score stands for.
    if len(set(predictions)) > 1:
        return {int(predictions[values.argmax()]): values}
    return {int(predictions[0]): values if values.mean() > 0 else -values}
