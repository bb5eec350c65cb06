"""EEG that has nothing to do with the game: 1/f noise, alpha, blinks, mains and sensor noise."""

import numpy as np

from brainloop_acquisition.simulation.head import Head
from brainloop_acquisition.simulation.response import Bumps

SOURCES = 48
CORNERS_HZ = (0.3, 1.2, 5.0, 20.0)
MICROVOLTS = {"pink": 6.0, "alpha": 6.0, "blink": 80.0, "mains": 4.0, "sensor": 1.4}
SECONDS_BETWEEN_BLINKS = 8.0


class Noise:
    """Noise of unit variance: low-pass with a corner at `width` Hz, or a rhythm around `centre` Hz."""

    def __init__(self, count: int, sfreq: float, rng: np.random.Generator, width: float, centre: float = 0) -> None:
        from scipy.signal import lfilter

        self._filter = lfilter
        radius = np.exp(-2 * np.pi * width / sfreq)
        self._pole = radius * np.exp(2j * np.pi * centre / sfreq) if centre else radius
        self._gain = np.sqrt((1 - radius**2) * (2 if centre else 1))
        self._rng = rng
        self._state = rng.standard_normal((1, count)) * self._pole

    def generate(self, n_samples: int) -> np.ndarray:
        white = self._rng.standard_normal((n_samples, self._state.shape[1]))
        noise, self._state = self._filter([self._gain], [1, -self._pole], white, axis=0, zi=self._state)
        return noise.real


class Background:
    def __init__(self, head: Head, sfreq: float, mains: float, rng: np.random.Generator) -> None:
        self._head = head
        self._mains = mains
        self._rng = rng
        # Equal power in corners spaced evenly in octaves adds up to 1/f.
        self._pink = [Noise(SOURCES, sfreq, rng, corner) for corner in CORNERS_HZ]
        self._alpha = Noise(1, sfreq, rng, width=0.7, centre=head.traits("alpha").uniform(9, 11))
        self._blinks = Bumps()
        self._next_blink = rng.exponential(SECONDS_BETWEEN_BLINKS)
        self._mixed_for = -1

    def generate(self, times: np.ndarray) -> np.ndarray:
        """Microvolts, shaped (samples, channels)."""
        head, n_samples = self._head, len(times)
        if self._mixed_for != head.person:
            self._mix()
        sources = np.sum([noise.generate(n_samples) for noise in self._pink], axis=0) / np.sqrt(len(self._pink))
        block = MICROVOLTS["pink"] * sources @ self._mixing
        block += MICROVOLTS["alpha"] * self._alpha.generate(n_samples) * head.pattern("POz", 0.5)
        block += MICROVOLTS["mains"] * np.outer(np.sin(2 * np.pi * self._mains * times), self._hum)
        block += MICROVOLTS["sensor"] * self._rng.standard_normal(block.shape)
        while self._next_blink < times[-1] + 1:
            self._blinks.add(self._next_blink, 0.06, MICROVOLTS["blink"] * head.pattern("Fpz", 0.4))
            self._next_blink += 0.5 + self._rng.exponential(SECONDS_BETWEEN_BLINKS)
        self._blinks.add_to(block, times)
        return block

    def _mix(self) -> None:
        traits = self._head.traits("background")
        # A sunflower spiral covers the scalp evenly.
        turns = np.arange(SOURCES) + 0.5
        spiral = 1.15 * np.sqrt(turns / SOURCES) * np.exp(2.39996j * turns)
        centres = np.column_stack([spiral.real, spiral.imag]) + traits.normal(0, 0.05, (SOURCES, 2))
        mixing = self._head.spread(centres, 0.35)
        self._mixing = mixing / np.maximum(np.linalg.norm(mixing, axis=0), 1e-9)
        self._hum = traits.uniform(0.5, 1.5, mixing.shape[1])
        self._mixed_for = self._head.person
