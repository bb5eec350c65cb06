"""The response to flashes."""

from functools import cached_property

import numpy as np

from brainloop.codes import Code
from brainloop.messages import Stim
from brainloop_acquisition.simulation.response import Bumps, Response

# Electrode, spread, latency (s), width (s), microvolts.
ANY_FLASH = [("Oz", 0.4, 0.11, 0.018, 1.5), ("Oz", 0.5, 0.17, 0.022, -1.5)]
TARGET_ONLY = [
    ("PO7", 0.35, 0.21, 0.028, -4.5),
    ("PO8", 0.35, 0.21, 0.028, -4.5),
    ("Cz", 0.5, 0.29, 0.035, 4.5),
    ("Pz", 0.5, 0.38, 0.060, 9.0),
]
LATENCY_SD_BETWEEN_PEOPLE = 0.02
LATENCY_SD_BETWEEN_FLASHES = 0.015


class P300(Response):
    name = "p300"
    _attended: object = None
    """In free spelling no flash is labelled, so the game says at TrialStart which item the player means."""

    @cached_property
    def _bumps(self) -> Bumps:
        return Bumps()

    def observe(self, stim: Stim, time: float) -> None:
        if stim.code == Code.TRIAL_START:
            self._attended = stim.data.get("attended")
        is_free_flash = stim.code == Code.VISUAL_STIMULATION_START and self._attended is not None
        if stim.code not in (Code.TARGET, Code.NON_TARGET) and not is_free_flash:
            return
        for electrode, spread, latency, width, microvolts in ANY_FLASH:
            self._bumps.add(time + latency, width, self.strength * microvolts * self.head.pattern(electrode, spread))
        if stim.code == Code.TARGET or (is_free_flash and self._attended in stim.items):
            time += self.head.traits("p300").normal(0, LATENCY_SD_BETWEEN_PEOPLE)
            time += self.rng.normal(0, LATENCY_SD_BETWEEN_FLASHES)
            size = self.strength * self.rng.lognormal(0, 0.2)
            for electrode, spread, latency, width, microvolts in TARGET_ONLY:
                self._bumps.add(time + latency, width, size * microvolts * self.head.pattern(electrode, spread))

    def add_to(self, microvolts: np.ndarray, times: np.ndarray) -> None:
        self._bumps.add_to(microvolts, times)
