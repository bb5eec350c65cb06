"""The default decoder."""

import numpy as np

from brainloop_processing.decoder import Decoder, nested, part_of
from brainloop_processing.decoders.linear import ToeplitzLda
from brainloop_processing.decoders.mdm import XdawnMdm
from brainloop_processing.decoders.tangent import XdawnTangent
from brainloop_processing.node import State

MEMBERS: tuple[type[Decoder], ...] = (XdawnTangent, ToeplitzLda, XdawnMdm)


class Ensemble(Decoder):
    """The mean of three decoders that err differently, each standardised on the training epochs."""

    name = "ensemble"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._members = [kind(part_of(state, kind.name)) for kind in MEMBERS]

    @classmethod
    def learn(cls, epochs: np.ndarray, is_target: np.ndarray, sfreq: float) -> State:
        members = [kind(kind.learn(epochs, is_target, sfreq)) for kind in MEMBERS]
        scores = np.array([member.scores(epochs) for member in members])
        scaling = {"centres": scores.mean(axis=1), "spreads": scores.std(axis=1).clip(1e-9)}
        return scaling | nested(**{member.name: member.state for member in members})

    def scores(self, epochs: np.ndarray) -> np.ndarray:
        scores = np.array([member.scores(epochs) for member in self._members])
        return ((scores.T - self.state["centres"]) / self.state["spreads"]).mean(axis=1)
