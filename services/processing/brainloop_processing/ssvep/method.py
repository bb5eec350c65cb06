"""What an SSVEP decoder is."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from brainloop_processing.node import State


@dataclass(frozen=True)
class Examples:
    windows: np.ndarray
    """Flattened, and shaped (windows, channels, times)."""
    classes: np.ndarray
    """0 is rest, and k the kth frequency."""
    trials: np.ndarray
    """The number of the trial that each window comes from."""


class Method(ABC):
    name: ClassVar[str]
    needs_calibration: ClassVar[bool] = True

    def __init__(self, frequencies: Sequence[float]) -> None:
        self.frequencies = frequencies

    def learn(self, examples: Examples) -> State:
        return {}

    @abstractmethod
    def scores(self, state: State, windows: np.ndarray) -> np.ndarray:
        """Shaped (windows, classes) with rest first, each row from its window alone. The highest wins."""


def vote(detections: np.ndarray) -> np.ndarray:
    """Scores from one detector a frequency: rest wins when none is above 0."""
    return np.column_stack([-detections.max(axis=1), detections])
