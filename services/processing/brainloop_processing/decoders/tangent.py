"""Logistic regression in the tangent space of xDAWN covariances."""

import numpy as np

from brainloop_processing import riemann
from brainloop_processing.decoder import Decoder
from brainloop_processing.decoders import samples
from brainloop_processing.node import State


class XdawnTangent(Decoder):
    """Super-trial covariances of four xDAWN components a class, from clipped samples at 64 Hz."""

    name = "xdawn-tangent"
    FILTERS = 4
    SFREQ = 64
    SHRINKAGE = 0.02

    @classmethod
    def learn(cls, epochs: np.ndarray, is_target: np.ndarray, sfreq: float) -> State:
        from sklearn.linear_model import LogisticRegression

        state = {"deviations": samples.deviations(epochs), "decimation": samples.decimation(epochs, sfreq, cls.SFREQ)}
        epochs = _prepared(state, epochs)
        filters, prototypes = riemann.xdawn_by_class(epochs, is_target, cls.FILTERS)
        # Shrinkage would drown mean responses, which are far smaller than an epoch.
        state |= {"filters": filters, "prototypes": prototypes / (prototypes.std() or 1.0)}
        matrices = _covariances(state, epochs)
        whitener = riemann.whitener(matrices.mean(axis=0))
        regression = LogisticRegression(class_weight="balanced", solver="newton-cholesky")
        regression.fit(riemann.tangent_vectors(whitener, matrices), is_target)
        return state | {"whitener": whitener, "weights": regression.coef_[0], "bias": regression.intercept_}

    def scores(self, epochs: np.ndarray) -> np.ndarray:
        state = self.state
        vectors = riemann.tangent_vectors(state["whitener"], _covariances(state, _prepared(state, epochs)))
        return vectors @ state["weights"] + state["bias"]


def _prepared(state: State, epochs: np.ndarray) -> np.ndarray:
    return samples.clipped(epochs, state["deviations"]) @ state["decimation"]


def _covariances(state: State, epochs: np.ndarray) -> np.ndarray:
    trials = riemann.super_trials(state["prototypes"], state["filters"] @ epochs)
    return riemann.covariances(trials, XdawnTangent.SHRINKAGE)
