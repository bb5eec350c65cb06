"""Minimum distance to mean on super-trial covariances."""

import numpy as np

from brainloop_processing import riemann
from brainloop_processing.decoder import Decoder
from brainloop_processing.node import State

MEAN_TOLERANCE = 1e-2
"""Far below the scatter of the matrices about their mean, which is several units."""


class Mdm(Decoder):
    """The Brain Invaders paper's decoder: each epoch under the mean target response, on all channels."""

    name = "mdm"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._whiteners = riemann.whitener(state["means"])

    @classmethod
    def learn(cls, epochs: np.ndarray, is_target: np.ndarray, sfreq: float) -> State:
        state = cls._projection(epochs, is_target)
        matrices = _covariances(state, epochs)
        return state | {"means": np.array([cls._mean(matrices[~is_target]), cls._mean(matrices[is_target])])}

    def scores(self, epochs: np.ndarray) -> np.ndarray:
        distances = riemann.squared_distances(self._whiteners, _covariances(self.state, epochs))
        return distances[:, 0] - distances[:, 1]

    @staticmethod
    def _projection(epochs: np.ndarray, is_target: np.ndarray) -> State:
        return {"filters": np.eye(epochs.shape[1]), "prototypes": epochs[is_target].mean(axis=0)}

    @staticmethod
    def _mean(matrices: np.ndarray) -> np.ndarray:
        from pyriemann.geometry.mean import mean_riemann

        return mean_riemann(matrices, tol=MEAN_TOLERANCE)


class LogdetMdm(Mdm):
    """The two-player paper's: each class's centre is its log-determinant mean."""

    name = "mdm-logdet"

    @staticmethod
    def _mean(matrices: np.ndarray) -> np.ndarray:
        from pyriemann.geometry.mean import mean_logdet

        return mean_logdet(matrices, tol=MEAN_TOLERANCE)


class XdawnMdm(Mdm):
    """The same on a few xDAWN components of each class."""

    name = "xdawn-mdm"
    FILTERS = 4

    @staticmethod
    def _projection(epochs: np.ndarray, is_target: np.ndarray) -> State:
        filters, prototypes = riemann.xdawn_by_class(epochs, is_target, XdawnMdm.FILTERS)
        return {"filters": filters, "prototypes": prototypes}


def _covariances(state: State, epochs: np.ndarray) -> np.ndarray:
    return riemann.covariances(riemann.super_trials(state["prototypes"], state["filters"] @ epochs))
