"""A decoder with the scaling that makes it indifferent to units and comparable with another."""

from dataclasses import dataclass

import numpy as np

from brainloop_processing.decoder import Decoder
from brainloop_processing.node import State


@dataclass(frozen=True)
class Fitted:
    decoder: Decoder
    amplitude: float
    """Of a typical training epoch."""
    spread: float
    """Of the training scores."""

    @classmethod
    def learn(cls, kind: type[Decoder], epochs: np.ndarray, is_target: np.ndarray, sfreq: float) -> "Fitted":
        amplitude = float(np.median(_amplitudes(epochs))) or 1.0
        scaled = _scaled(epochs, amplitude)
        decoder = kind(kind.learn(scaled, is_target, sfreq))
        return cls(decoder, amplitude, float(decoder.scores(scaled).std()) or 1.0)

    @classmethod
    def restore(cls, kind: type[Decoder], state: State) -> "Fitted":
        arrays = {key.removeprefix("decoder."): value for key, value in state.items() if key.startswith("decoder.")}
        return cls(kind(arrays), float(state["amplitude"]), float(state["spread"]))

    def state(self) -> State:
        arrays = {f"decoder.{key}": value for key, value in self.decoder.state.items()}
        return arrays | {"amplitude": np.array(self.amplitude), "spread": np.array(self.spread)}

    def scores(self, epochs: np.ndarray) -> np.ndarray:
        return self.decoder.scores(_scaled(epochs, self.amplitude)) / self.spread


def _amplitudes(epochs: np.ndarray) -> np.ndarray:
    return np.median(epochs.std(axis=2), axis=1)


def _scaled(epochs: np.ndarray, amplitude: float) -> np.ndarray:
    """A wrong unit is off by a power of 1000, which no EEG is."""
    ratios = _amplitudes(epochs) / amplitude
    units = 1000.0 ** np.round(np.log10(np.where(ratios > 1e-13, ratios, 1.0)) / 3)
    return epochs / (amplitude * units)[:, None, None]
