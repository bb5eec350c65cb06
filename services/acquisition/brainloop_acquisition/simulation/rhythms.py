"""Ongoing rhythms that the player can weaken or strengthen: mu and beta over the motor cortex, and a trained band."""

from collections import deque
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from pydantic import BaseModel, Field

from brainloop.codes import Code
from brainloop.errors import BrainloopError
from brainloop.messages import Stim
from brainloop_acquisition.simulation.background import Noise
from brainloop_acquisition.simulation.response import Response

# The electrode over the area that each movement works.
AREAS = {Code.LEFT: ["C4"], Code.RIGHT: ["C3"], Code.FOOT: ["Cz"], Code.TONGUE: ["C5", "C6"]}
MU_MICROVOLTS = {"C3": 4.5, "C4": 4.5, "Cz": 2.5, "C5": 3.0, "C6": 3.0}
BETA_MICROVOLTS = 2.0
SOURCE_WIDTH = 0.2
REACTION_SECONDS = 0.5
LONGEST_IMAGERY_SECONDS = 10.0
# Amplitude in the task over that at rest.
DESYNCHRONISED = 0.65
REBOUND = 3.0
TRAINED = {"up": 1.9, "down": 0.4}
REBOUND_SECONDS = (0.6, 1.9)
TRAINED_MICROVOLTS = 7.0
RAMP_SECONDS = 0.12
LARGEST_GAIN = 30.0


@dataclass
class Change:
    start: float
    stop: float
    log_gain: float


@dataclass
class Rhythm:
    noise: Noise
    microvolts: np.ndarray
    """At each channel, at rest."""
    changes: deque[Change] = field(default_factory=lambda: deque(maxlen=64))

    def end_changes(self, time: float) -> None:
        for change in self.changes:
            change.stop = max(change.start, min(change.stop, time))

    def add_to(self, block: np.ndarray, times: np.ndarray) -> None:
        while self.changes and self.changes[0].stop + 20 * RAMP_SECONDS < times[0]:
            self.changes.popleft()
        log_gain = np.zeros(len(times))
        for change in self.changes:
            rise, fall = (np.tanh((times - edge) / (2 * RAMP_SECONDS)) for edge in (change.start, change.stop))
            log_gain += change.log_gain * (rise - fall) / 2
        gain = np.exp(np.minimum(log_gain, np.log(LARGEST_GAIN)))
        block += gain[:, None] * self.noise.generate(len(times)) * self.microvolts


class Sensorimotor(Response):
    """Mu and beta weaken over the area of a cued movement, and beta rebounds when the feet stop."""

    name = "sensorimotor"
    _mu: dict[str, Rhythm] = {}
    _beta: dict[str, Rhythm] = {}
    _moving: Code | None = None

    def observe(self, stim: Stim, time: float) -> None:
        is_cue = stim.code in AREAS
        if not self._mu and (is_cue or stim.code == Code.START_OF_TRIAL or stim.data.get("rhythm") == self.name):
            self._wake()
        if self._moving and (is_cue or stim.code in (Code.END_OF_TRIAL, Code.REJECTION)):
            self._stop(self._moving, time)
        if is_cue:
            self._moving = Code(stim.code)
            log_gain = self.strength * np.log(DESYNCHRONISED) * self.rng.lognormal(0, 0.3)
            for rhythm in self._rhythms_of(self._moving):
                rhythm.changes.append(Change(time + REACTION_SECONDS, time + LONGEST_IMAGERY_SECONDS, log_gain))

    def add_to(self, microvolts: np.ndarray, times: np.ndarray) -> None:
        for rhythm in (*self._mu.values(), *self._beta.values()):
            rhythm.add_to(microvolts, times)

    def _wake(self) -> None:
        traits = self.head.traits(self.name)
        mu_hertz, beta_hertz = traits.uniform(10, 12), traits.uniform(18, 22)
        self._mu = {area: self._rhythm(area, size, mu_hertz, 0.8) for area, size in MU_MICROVOLTS.items()}
        self._beta = {area: self._rhythm(area, BETA_MICROVOLTS, beta_hertz, 2.0) for area in MU_MICROVOLTS}

    def _rhythm(self, area: str, microvolts: float, hertz: float, width: float) -> Rhythm:
        return Rhythm(Noise(1, self.sfreq, self.rng, width, hertz), microvolts * self.head.pattern(area, SOURCE_WIDTH))

    def _rhythms_of(self, movement: Code) -> list[Rhythm]:
        return [rhythms[area] for rhythms in (self._mu, self._beta) for area in AREAS[movement]]

    def _stop(self, movement: Code, time: float) -> None:
        self._moving = None
        for rhythm in self._rhythms_of(movement):
            rhythm.end_changes(time + REACTION_SECONDS)
        if movement == Code.FOOT:
            log_gain = self.strength * np.log(REBOUND) * self.rng.lognormal(0, 0.15)
            self._beta["Cz"].changes.append(Change(time + REBOUND_SECONDS[0], time + REBOUND_SECONDS[1], log_gain))


class _Task(BaseModel):
    rhythm: Literal["trained"]
    band: tuple[float, float]
    channels: list[str] = Field(min_length=1, max_length=512)
    direction: Literal["up", "down"]


class TrainedRhythm(Response):
    """A practised trainee, who moves the rhythm that a BaselineStart names while there is feedback."""

    name = "trained-rhythm"
    _task: _Task | None = None

    def observe(self, stim: Stim, time: float) -> None:
        if stim.code in (Code.BASELINE_START, Code.FEEDBACK_CONTINUOUS):
            self._learn_task(stim)
        if self._task and stim.code == Code.FEEDBACK_CONTINUOUS:
            log_gain = self.strength * np.log(TRAINED[self._task.direction]) * self.rng.lognormal(0, 0.1)
            self._rhythm.end_changes(time + REACTION_SECONDS)
            self._rhythm.changes.append(Change(time + REACTION_SECONDS, np.inf, log_gain))
        elif self._task and stim.code == Code.END_OF_TRIAL:
            self._rhythm.end_changes(time + REACTION_SECONDS)

    def add_to(self, microvolts: np.ndarray, times: np.ndarray) -> None:
        if self._task:
            self._rhythm.add_to(microvolts, times)

    def _learn_task(self, stim: Stim) -> None:
        # Other programs send these codes too, with data of their own.
        with suppress(ValueError, BrainloopError):
            task = _Task.model_validate(stim.data)
            low, high = task.band
            if self._task is None and 0 < low < high < self.sfreq / 2:
                pattern = np.max([self.head.pattern(name, 0.3) for name in task.channels], axis=0)
                noise = Noise(1, self.sfreq, self.rng, (high - low) / 4, (low + high) / 2)
                self._task, self._rhythm = task, Rhythm(noise, TRAINED_MICROVOLTS * pattern)
