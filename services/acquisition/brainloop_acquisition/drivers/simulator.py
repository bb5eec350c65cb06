"""The simulated player: watches the stimuli and answers with EEG."""

import zlib
from collections import deque

import numpy as np
from pydantic import Field

from brainloop import plugins
from brainloop.codes import Code
from brainloop.messages import Stim
from brainloop.settings import BaseSettings
from brainloop_acquisition.driver import Block, Generator, Layout
from brainloop_acquisition.simulation.background import Background
from brainloop_acquisition.simulation.head import Head
from brainloop_acquisition.simulation.response import Response

BRAIN_INVADERS_MONTAGE = "Fp1 Fp2 AFz F5 F6 T7 Cz T8 P7 P3 Pz P4 P8 O1 Oz O2".split()  # noqa: SIM905
FIRST_STRANGER = 1_000_001


class Simulator(Generator):
    """A simulated player, who needs no hardware."""

    name = "simulator"

    class Settings(BaseSettings):
        response: float = Field(1.0, ge=0, le=100)
        """Scales the response to the game: 1 is human strength, 0 is none."""
        person: int | None = Field(None, ge=0, lt=FIRST_STRANGER)
        """Each number is another head. By default, the player's number."""
        strangers: bool = False
        """Another person takes over at each trial, to make a generic model."""
        sfreq: float = Field(512.0, ge=64, le=16384)
        channels: list[str] = Field(BRAIN_INVADERS_MONTAGE, min_length=1, max_length=512)
        """Names of the 10-10 system."""
        drift_ppm: float = Field(50.0, ge=-10_000, le=10_000)
        """How much faster than nominal the amplifier's clock runs."""
        mains: float = Field(50.0, gt=0)
        """Frequency of the mains hum in Hz."""

    def open(self) -> Layout:
        settings = self.settings
        self.true_rate = settings.sfreq * (1 + settings.drift_ppm * 1e-6)
        self._seen: deque[Stim] = deque()
        person = self.context.player if settings.person is None else settings.person
        self._head = Head(settings.channels, FIRST_STRANGER if settings.strangers else person)
        self._background = Background(self._head, self.true_rate, settings.mains, self._rng("background"))
        self._responses = [
            kind(self._head, self.true_rate, settings.response, self._rng(name))
            for name, kind in plugins.discover("response", Response).items()
        ]
        return Layout(settings.sfreq, settings.channels)

    def observe(self, stim: Stim) -> None:
        self._seen.append(stim)

    def generate(self, start: int, count: int) -> Block:
        assert self.origin is not None
        while self._seen:
            stim = self._seen.popleft()
            if stim.code == Code.TRIAL_START and self.settings.strangers:
                self._head.become(self._head.person + 1)
            seconds = start / self.true_rate if stim.time is None else stim.time - self.origin
            for response in self._responses:
                response.observe(stim, seconds)
        times = (start + np.arange(count)) / self.true_rate
        microvolts = self._background.generate(times)
        for response in self._responses:
            response.add_to(microvolts, times)
        return Block(microvolts * 1e-6)

    def _rng(self, part: str) -> np.random.Generator:
        """Each part has its own, so that adding a response changes no other."""
        return np.random.default_rng([self.context.seed, self.context.player, zlib.crc32(part.encode())])
