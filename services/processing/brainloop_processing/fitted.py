"""A decoder that takes raw epochs and gives log-likelihood ratios, so that its scores can be added to any other's."""

from dataclasses import astuple, dataclass

import numpy as np

from brainloop_processing.conditioning import Conditioner
from brainloop_processing.decoder import Decoder, nested, part_of
from brainloop_processing.node import State

MIN_EXAMPLES = 2
FOLDS = 3
GUARD_EPOCHS = 4
"""On each side of a held-out block, these overlap it and are not learnt."""
LEAST_SEPARATION = 0.01
"""In standard deviations. A useless decoder's scores come near 0 but keep their order."""


@dataclass(frozen=True)
class Calibration:
    """The two classes' scores, as Gaussians of one variance."""

    centre: float
    gap: float
    variance: float

    @classmethod
    def of(cls, scores: np.ndarray, is_target: np.ndarray, held_out: bool) -> "Calibration":
        low, high = float(scores[~is_target].mean()), float(scores[is_target].mean())
        variance = float((scores - np.where(is_target, high, low)).var()) or 1.0
        gap = max(high - low, 0.0) * held_out
        # A gap that is small beside its own error is mostly luck.
        gap *= gap**2 / (gap**2 + variance * (1 / is_target.sum() + 1 / (~is_target).sum()))
        return cls((low + high) / 2, max(gap, LEAST_SEPARATION * variance**0.5), variance)


@dataclass(frozen=True)
class Fitted:
    conditioner: Conditioner
    decoder: Decoder
    calibration: Calibration

    @classmethod
    def learn(cls, kind: type[Decoder], epochs: np.ndarray, is_target: np.ndarray, sfreq: float) -> "Fitted | None":
        """None with too few examples. The epochs are in time order."""
        if not _enough(is_target):
            return None
        conditioner = Conditioner.learn(epochs)
        epochs = conditioner(epochs)
        decoder = kind(kind.learn(epochs, is_target, sfreq))
        scores = _held_out_scores(kind, epochs, is_target, sfreq)
        scored = ~np.isnan(scores)
        if _enough(is_target[scored]):
            return cls(conditioner, decoder, Calibration.of(scores[scored], is_target[scored], held_out=True))
        return cls(conditioner, decoder, Calibration.of(decoder.scores(epochs), is_target, held_out=False))

    @classmethod
    def restore(cls, kind: type[Decoder], state: State) -> "Fitted":
        calibration = Calibration(*state["calibration"].tolist())
        if calibration.variance <= 0:
            raise ValueError("a variance is not positive")
        return cls(Conditioner(part_of(state, "conditioner")), kind(part_of(state, "decoder")), calibration)

    def state(self) -> State:
        parts = nested(conditioner=self.conditioner.state, decoder=self.decoder.state)
        return parts | {"calibration": np.array(astuple(self.calibration))}

    def margins(self, epochs: np.ndarray) -> np.ndarray:
        """In the decoder's own unit, from midway between the classes."""
        return self.decoder.scores(self.conditioner(epochs)) - self.calibration.centre

    def scores(self, epochs: np.ndarray) -> np.ndarray:
        return self.margins(epochs) * self.calibration.gap / self.calibration.variance


def _enough(is_target: np.ndarray) -> bool:
    return min(is_target.sum(), (~is_target).sum()) >= MIN_EXAMPLES


def _held_out_scores(kind: type[Decoder], epochs: np.ndarray, is_target: np.ndarray, sfreq: float) -> np.ndarray:
    """A decoder is too sure of the epochs that it has learnt. NaN where the rest are too few to learn from."""
    positions = np.arange(len(epochs))
    scores = np.full(len(epochs), np.nan)
    for block in np.array_split(positions, FOLDS):
        rest = (positions < block[0] - GUARD_EPOCHS) | (positions > block[-1] + GUARD_EPOCHS)
        if _enough(is_target[rest]):
            scores[block] = kind(kind.learn(epochs[rest], is_target[rest], sfreq)).scores(epochs[block])
    return scores
