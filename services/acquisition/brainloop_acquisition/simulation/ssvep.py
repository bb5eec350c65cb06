"""The response to flicker."""

import math
from dataclasses import dataclass

import numpy as np

from brainloop.codes import Code
from brainloop.messages import Stim
from brainloop_acquisition.simulation.head import Head
from brainloop_acquisition.simulation.response import Response

# Electrode, spread and microvolts of the fundamental and the next harmonics.
HARMONICS = [("Oz", 0.35, 2.6), ("Oz", 0.3, 1.3), ("POz", 0.35, 0.4)]
OUT_OF_GAZE = 0.1
"""The share of the response that a flicker evokes from the corner of the eye."""
GAZE_SECONDS = 0.35
"""From a reason to look elsewhere until the gaze is there."""
LATENCY_SECONDS = 0.1
BUILD_UP_SECONDS = 0.2
MAX_WAVES = 500


@dataclass
class _Wave:
    frequency: float
    size: float
    phases: np.ndarray
    start: float
    stop: float = math.inf


class Ssvep(Response):
    """The player looks where the last label, or the last SSVEP tag's item, says: 0 is no flicker, and k the kth."""

    name = "ssvep"

    def __init__(self, head: Head, sfreq: float, strength: float, rng: np.random.Generator) -> None:
        super().__init__(head, sfreq, strength, rng)
        self._frequencies: list[float] = []
        self._gaze = 0
        self._gaze_arrives = -math.inf
        self._waves: list[_Wave] = []

    def observe(self, stim: Stim, time: float) -> None:
        if stim.code == Code.VISUAL_STEADY_STATE_STIMULATION_START:
            told = stim.data.get("frequencies")
            self._frequencies = [hz for hz in told if isinstance(hz, int | float)] if isinstance(told, list) else []
        elif stim.code == Code.VISUAL_STEADY_STATE_STIMULATION_STOP:
            self._frequencies = []
        elif (gaze := _gaze_of(stim)) not in (None, self._gaze):
            self._gaze = gaze or 0
            time = self._gaze_arrives = max(self._gaze_arrives, time + GAZE_SECONDS * self.rng.lognormal(0, 0.25))
        else:
            return
        self._change(time + LATENCY_SECONDS, max(time, self._gaze_arrives) + LATENCY_SECONDS)

    def add_to(self, microvolts: np.ndarray, times: np.ndarray) -> None:
        self._waves = [wave for wave in self._waves if wave.stop + 20 * BUILD_UP_SECONDS > times[0]]
        for wave in self._waves:
            rise = -np.expm1(-(times.clip(max=wave.stop) - wave.start).clip(0) / BUILD_UP_SECONDS)
            envelope = wave.size * rise * np.exp(-(times - wave.stop).clip(0) / BUILD_UP_SECONDS)
            envelope *= 1 + 0.25 * np.sin(1.1 * times + wave.phases[0])  # Attention waxes and wanes.
            for number, (electrode, spread, size) in enumerate(HARMONICS, start=1):
                if number * wave.frequency < self.sfreq / 2:
                    course = envelope * np.sin(2 * np.pi * number * wave.frequency * times + wave.phases[number])
                    microvolts += np.outer(course, size * self.head.pattern(electrode, spread))

    def _change(self, stop: float, start: float) -> None:
        for wave in self._waves:
            wave.stop = min(wave.stop, stop)
        for number, frequency in enumerate(self._frequencies, start=1):
            size = self.strength * self.rng.lognormal(0, 0.2) * (1 if number == self._gaze else OUT_OF_GAZE)
            size *= self.head.traits("ssvep").lognormal(0, 0.15)
            phases = self.rng.uniform(0, 2 * np.pi, len(HARMONICS) + 1)
            self._waves.append(_Wave(frequency, size, phases, start))
        del self._waves[:-MAX_WAVES]


def _gaze_of(stim: Stim) -> int | None:
    if stim.code == Code.SSVEP and stim.items:
        return stim.items[0]
    return stim.code - Code.LABEL_00 if 0 <= stim.code - Code.LABEL_00 <= 0xFF else None
