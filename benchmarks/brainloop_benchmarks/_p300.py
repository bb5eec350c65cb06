"""The public P300 recordings."""

from pathlib import Path

import numpy as np

from brainloop.codes import Code
from brainloop.errors import BrainloopError
from brainloop_processing.evaluation import metrics
from brainloop_processing.items import Score
from brainloop_recordings import Recording, read

FOLDER = Path("../shared/data/p300")
GTEC = [f"gtec{number}" for number in range(1, 6)]
PEOPLE = [*GTEC, "invaders2012"]


def path_of(person: str, part: str) -> Path:
    path = FOLDER / f"{person}-{part}_raw.fif"
    if not path.is_file():
        raise BrainloopError(f"This benchmark needs the public recording {path}. Run it from the project's folder.")
    return path


def pair(person: str) -> tuple[Recording, Recording]:
    """The training part, and the later test part."""
    return read(path_of(person, "train")).eeg(), read(path_of(person, "test")).eeg()


def arrays(scores: list[Score]) -> tuple[np.ndarray, np.ndarray]:
    return np.array([row.event.code == Code.TARGET for row in scores]), np.array([row.score for row in scores])


def auc(scores: list[Score]) -> float:
    return metrics.auc(*arrays(scores))
