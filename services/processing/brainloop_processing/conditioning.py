"""Brings each epoch into line with the training EEG: its unit, its reference and its live channels."""

import numpy as np

from brainloop_processing import riemann
from brainloop_processing.node import State

SILENT = 0.02
"""Of the typical amplitude. A channel below it is flat, and a sum of channels below it is an average reference."""
AMPLITUDE_RANGE = 2.0
"""An epoch that is larger or smaller than typical by more than this factor is scaled back to it."""
NUISANCE_VARIANCE = 1e4
REPAIRS_REMEMBERED = 64


class Conditioner:
    """Epochs are shaped (epochs, channels, times), and each is treated alone."""

    def __init__(self, state: State) -> None:
        self.state = state
        self._amplitude = float(state["amplitude"])
        self._repairs: dict[bytes, np.ndarray] = {}

    @classmethod
    def learn(cls, epochs: np.ndarray) -> "Conditioner":
        amplitude = float(np.quantile(_amplitudes(epochs), 0.5, method="higher")) or 1.0
        scaled = _scaled(epochs, amplitude)
        silences = _silences(scaled).mean(axis=0) > 0.5
        heard = _heard(silences)
        matrices = riemann.covariances(scaled, shrinkage=0)
        powers = np.trace(matrices, axis1=1, axis2=2) / epochs.shape[1]
        covariance = heard @ (matrices / powers.clip(1e-6)[:, None, None]).mean(axis=0) @ heard
        return cls({"amplitude": np.array(amplitude), "silences": silences, "covariance": covariance})

    def __call__(self, epochs: np.ndarray) -> np.ndarray:
        scaled = _scaled(epochs, self._amplitude)
        repaired = np.array([self._repair(pattern) for pattern in _silences(scaled)]) @ scaled
        amplitudes = _amplitudes(repaired).clip(SILENT)
        return repaired * (amplitudes.clip(1 / AMPLITUDE_RANGE, AMPLITUDE_RANGE) / amplitudes)[:, None, None]

    def _repair(self, silences: np.ndarray) -> np.ndarray:
        """The matrix that drops what the training EEG lacked, and estimates what this epoch lacks from the rest."""
        if (key := silences.tobytes()) not in self._repairs:
            if len(self._repairs) >= REPAIRS_REMEMBERED:
                self._repairs.clear()
            heard, trained = _heard(silences), _heard(self.state["silences"])
            identity = np.eye(len(heard))
            signal = self.state["covariance"] + 1e-6 * trained
            observed = heard @ (signal + NUISANCE_VARIANCE * (identity - trained)) @ heard
            self._repairs[key] = signal @ np.linalg.solve(observed + identity - heard, heard)
        return self._repairs[key]


def _amplitudes(epochs: np.ndarray) -> np.ndarray:
    """Of each epoch's middle channel."""
    return np.sort(epochs.std(axis=2), axis=1)[:, epochs.shape[1] // 2]


def _scaled(epochs: np.ndarray, amplitude: float) -> np.ndarray:
    """A wrong unit is off by a power of 1000, which no EEG is."""
    ratios = _amplitudes(epochs) / amplitude
    units = 1000.0 ** np.round(np.log10(np.where(ratios > 1e-13, ratios, 1.0)) / 3)
    return epochs / (amplitude * units)[:, None, None]


def _silences(epochs: np.ndarray) -> np.ndarray:
    """For each epoch, whether each channel is flat and, last, whether their sum is."""
    total = epochs.sum(axis=1, keepdims=True) / np.sqrt(epochs.shape[1])
    return np.concatenate([epochs, total], axis=1).std(axis=2) < SILENT


def _heard(silences: np.ndarray) -> np.ndarray:
    """The projection onto the directions that carry EEG."""
    live = (~silences[:-1]).astype(float)
    return np.diag(live) - silences[-1] * np.outer(live, live) / max(live.sum(), 1)
