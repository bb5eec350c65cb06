"""Minimum distance to mean on super-trial covariances."""

import numpy as np

from brainloop_processing import riemann
from brainloop_processing.decoder import Decoder
from brainloop_processing.node import State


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
        return state | {"means": np.array([riemann.mean(matrices[~is_target]), riemann.mean(matrices[is_target])])}

    def scores(self, epochs: np.ndarray) -> np.ndarray:
        distances = riemann.squared_distances(self._whiteners, _covariances(self.state, epochs))
        return distances[:, 0] - distances[:, 1]

    @staticmethod
    def _projection(epochs: np.ndarray, is_target: np.ndarray) -> State:
        return {"filters": np.eye(epochs.shape[1]), "prototypes": epochs[is_target].mean(axis=0)}


class XdawnMdm(Mdm):
    """The same on a few xDAWN components of each class."""

    name = "xdawn-mdm"
    FILTERS = 4

    @staticmethod
    def _projection(epochs: np.ndarray, is_target: np.ndarray) -> State:
        responses = [epochs[~is_target].mean(axis=0), epochs[is_target].mean(axis=0)]
        filters = [riemann.xdawn(epochs, response, XdawnMdm.FILTERS) for response in responses]
        prototypes = [weights @ response for weights, response in zip(filters, responses, strict=True)]
        return {"filters": np.vstack(filters), "prototypes": np.vstack(prototypes)}


def _covariances(state: State, epochs: np.ndarray) -> np.ndarray:
    return riemann.covariances(riemann.super_trials(state["prototypes"], state["filters"] @ epochs))
