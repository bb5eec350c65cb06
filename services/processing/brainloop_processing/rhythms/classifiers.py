"""Classifiers of features shaped (examples, features). Labels count from 0, and scores are (examples, classes)."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from brainloop_processing.node import State

FOLDS = 10
OUTLYING_DEVIATIONS = 6.0
"""A feature counts for no more than this, so that one loose electrode cannot outvote the others."""
RIDGE = 5.0
FUZZY_STEPS = 60
FUZZY_RATE = 0.5

Shrinkage = Literal["none", "ledoit-wolf", "ridge"]


def fit_lda(features: np.ndarray, labels: np.ndarray, shrinkage: Shrinkage = "ledoit-wolf") -> State:
    """Linear discriminant analysis with equal priors. `ridge` suits many features that share one scale."""
    from sklearn.covariance import ledoit_wolf_shrinkage

    state = _range_of(features)
    centred = features - state["centre"]
    means = np.array([centred[labels == label].mean(axis=0) for label in range(labels.max() + 1)])
    residuals = centred - means[labels]
    scale = np.ones(features.shape[1]) if shrinkage == "ridge" else residuals.std(axis=0).clip(1e-6)
    residuals, means = residuals / scale, means / scale
    if shrinkage == "ridge":
        loading = RIDGE * float(centred.var(axis=0).sum()) / len(features)
    elif shrinkage == "ledoit-wolf":
        share = min(ledoit_wolf_shrinkage(residuals, assume_centered=True), 0.999)
        loading = share / (1 - share)
    else:
        loading = 0.0
    loading = max(loading, 1e-6)
    # Solved in the span of the examples, which is small even where the features are thousands.
    _, singular, basis = np.linalg.svd(residuals, full_matrices=False)
    within = means @ basis.T
    weights = (within / (singular**2 / len(features) + loading)) @ basis + (means - within @ basis) / loading
    return state | {"weights": weights / scale, "bias": -0.5 * (weights * means).sum(axis=1)}


def lda_scores(state: State, features: np.ndarray) -> np.ndarray:
    return _limited(state, features) @ state["weights"].T + state["bias"]


def fit_fuzzy(features: np.ndarray, labels: np.ndarray, radius: float) -> State:
    """A fuzzy inference system: one rule for each cluster of a class, with Gaussian memberships tuned by descent.

    `radius` is a cluster's reach, in standard deviations a feature.
    """
    state = _range_of(features)
    points = _limited(state, features) / state["deviation"]
    reach = radius * np.sqrt(points.shape[1])
    clusters = [_subtractive_clusters(points[labels == label], reach) for label in range(labels.max() + 1)]
    classes = np.repeat(np.arange(len(clusters)), [len(centres) for centres in clusters])
    centres = np.vstack(clusters)
    log_widths = np.full(centres.shape, np.log(reach))
    is_own = classes == labels[:, None]
    for _ in range(FUZZY_STEPS):
        distances = (points[:, None] - centres) / np.exp(log_widths)
        firing = np.exp(-0.5 * (distances**2).sum(axis=2))
        # The error, 1 - the best rule of the right class + the best of another, moves just those two rules.
        signs = np.zeros_like(firing)
        signs[np.arange(len(points)), np.where(is_own, firing, -1).argmax(axis=1)] = 1
        signs[np.arange(len(points)), np.where(is_own, -1, firing).argmax(axis=1)] = -1
        pull = (FUZZY_RATE * (1 - (signs * firing).sum(axis=1, keepdims=True)) * signs * firing)[..., None]
        centres += (pull * distances / np.exp(log_widths)).mean(axis=0)
        log_widths += (pull * distances**2).mean(axis=0)
    return state | {"centres": centres, "widths": np.exp(log_widths), "classes": classes}


def fuzzy_scores(state: State, features: np.ndarray) -> np.ndarray:
    """The logarithm of each class's strongest rule."""
    points = _limited(state, features) / state["deviation"]
    firing = -0.5 * (((points[:, None] - state["centres"]) / state["widths"]) ** 2).sum(axis=2)
    return np.column_stack([firing[:, state["classes"] == label].max(axis=1) for label in np.unique(state["classes"])])


def cross_validate(
    features: np.ndarray,
    labels: np.ndarray,
    fit: Callable[[np.ndarray, np.ndarray], State],
    scores: Callable[[State, np.ndarray], np.ndarray],
) -> float:
    """The accuracy over ten folds, each an unbroken run of every class's examples; fewer where a class is smaller."""
    from sklearn.model_selection import StratifiedKFold

    right = 0
    for train, test in StratifiedKFold(min(FOLDS, np.bincount(labels).min())).split(features, labels):
        right += (scores(fit(features[train], labels[train]), features[test]).argmax(axis=1) == labels[test]).sum()
    return right / len(labels)


def _subtractive_clusters(points: np.ndarray, reach: float) -> np.ndarray:
    """Takes the point with the most neighbours, discounts those, and goes on while half as dense a one is left."""
    squared = ((points[:, None] - points) ** 2).sum(axis=2)
    potential = np.exp(-4 * squared / reach**2).sum(axis=1)
    enough, chosen = potential.max() / 2, []
    while potential.max() > enough:
        chosen.append(best := potential.argmax())
        potential = potential - potential[best] * np.exp(-4 * squared[best] / (1.5 * reach) ** 2)
    return points[chosen]


def _range_of(features: np.ndarray) -> State:
    return {"centre": features.mean(axis=0), "deviation": features.std(axis=0).clip(1e-6)}


def _limited(state: State, features: np.ndarray) -> np.ndarray:
    limit = OUTLYING_DEVIATIONS * state["deviation"]
    return (features - state["centre"]).clip(-limit, limit)
