"""The simulated player: watches the stimuli and answers with EEG."""

import zlib
from collections import deque

import numpy as np
from pydantic import Field

from brainloop import plugins
from brainloop.codes import Code
from brainloop.messages import Stim
from brainloop.pulses import FLASHES, byte_of
from brainloop_acquisition.driver import AmplifierSettings, Block, Generator, Layout
from brainloop_acquisition.simulation.background import Background
from brainloop_acquisition.simulation.head import Head
from brainloop_acquisition.simulation.response import Response

BRAIN_INVADERS_MONTAGE = "Fp1 Fp2 AFz F5 F6 T7 Cz T8 P7 P3 Pz P4 P8 O1 Oz O2".split()  # noqa: SIM905
FIRST_STRANGER = 1_000_001
PULSE_SECONDS = 0.03
RISE_SECONDS = 0.004


class Simulator(Generator):
    """A simulated player, who needs no hardware."""

    name = "simulator"

    class Settings(AmplifierSettings):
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
        link_delay: float = Field(0.0, ge=0, le=0.1)
        """Mean seconds of a random delay on each block's way, in real time."""
        display_lag: float = Field(0.0, ge=0, le=1)
        """Seconds from a tag to the picture. A `trigger` channel shows when flashes really came."""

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
        self._link_rng, self._trigger_rng = self._rng("link"), self._rng("trigger")
        self._flashes: deque[tuple[float, int]] = deque(maxlen=2000)
        return Layout(settings.sfreq, settings.channels + ([] if settings.trigger is None else [settings.trigger]))

    def observe(self, stim: Stim) -> None:
        self._seen.append(stim)

    def generate(self, start: int, count: int) -> Block:
        assert self.origin is not None
        while self._seen:
            stim = self._seen.popleft()
            if stim.code == Code.TRIAL_START and self.settings.strangers:
                self._head.become(self._head.person + 1)
            seconds = start / self.true_rate if stim.time is None else stim.time - self.origin
            seconds += self.settings.display_lag
            if stim.code in FLASHES:
                self._flashes.append((seconds, byte_of(stim.code)))
            for response in self._responses:
                response.observe(stim, seconds)
        times = (start + np.arange(count)) / self.true_rate
        microvolts = self._background.generate(times)
        for response in self._responses:
            response.add_to(microvolts, times)
        self.transport_delay = self._link_rng.exponential(self.settings.link_delay)
        volts = microvolts * 1e-6
        return Block(volts if self.settings.trigger is None else np.column_stack([volts, self._trigger(times)]))

    def _trigger(self, times: np.ndarray) -> np.ndarray:
        while self._flashes and self._flashes[0][0] + PULSE_SECONDS < times[0]:
            self._flashes.popleft()
        digital = self.settings.trigger_kind == "digital"
        line = np.zeros(len(times)) if digital else self._trigger_rng.normal(0, 0.005, len(times))
        for onset, byte in reversed(self._flashes):
            if digital:
                line[(times >= onset) & (times < onset + PULSE_SECONDS)] = byte
            else:
                line += np.clip((times - onset) / RISE_SECONDS + 0.5, 0, 1) * (times < onset + PULSE_SECONDS)
        return line

    def _rng(self, part: str) -> np.random.Generator:
        """Each part has its own, so that adding a response changes no other."""
        return np.random.default_rng([self.context.seed, self.context.player, zlib.crc32(part.encode())])
