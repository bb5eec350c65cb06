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
        """One for each epoch, from that epoch alone. Higher means target; the caller finds the threshold."""


def nested(**parts: State) -> State:
    """Several states as one."""
    return {f"{part}.{key}": value for part, state in parts.items() for key, value in state.items()}


def part_of(state: State, part: str) -> State:
    return {key.removeprefix(f"{part}."): value for key, value in state.items() if key.startswith(f"{part}.")}
