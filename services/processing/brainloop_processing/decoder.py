"""What a P300 decoder is."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from brainloop_processing.node import State


class Decoder(ABC):
    """Epochs are shaped (epochs, channels, times), and scaled to a typical amplitude of 1."""

    name: ClassVar[str]

    def __init__(self, state: State) -> None:
        """All that a decoder knows is in its arrays, so it is saved without pickle."""
        self.state = state

    @classmethod
    @abstractmethod
    def learn(cls, epochs: np.ndarray, is_target: np.ndarray, sfreq: float) -> State: ...

    @abstractmethod
    def scores(self, epochs: np.ndarray) -> np.ndarray:
        """One for each epoch, from that epoch alone. Above 0 means target."""
