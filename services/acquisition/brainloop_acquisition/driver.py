"""The interface between an amplifier and the acquisition service."""

import logging
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from brainloop.errors import BrainloopError
from brainloop.messages import Stim
from brainloop.settings import BaseSettings
from brainloop_recordings import Marker


class Unplugged(BrainloopError):
    """The device has gone. The service closes the driver, and opens it again until the device is back."""


class AmplifierSettings(BaseSettings):
    """What the service does for any driver whose Settings derive from these."""

    drift: Literal["keep", "resample", "openvibe"] = "keep"
    """Keep the samples and correct their times, resample to the nominal rate, or insert and drop as OpenViBE does."""
    trigger: str | None = None
    """The channel that carries hardware tags. It is kept out of the EEG."""
    trigger_kind: Literal["digital", "analog", "photodiode"] = "digital"
    trigger_mask: int = Field(default=0xFFFF, ge=1, lt=2**32)
    """The bits of a digital channel that hold the number."""
    trigger_threshold: float | None = None
    """The level that an analogue channel or a photodiode crosses. By default it is found from the signal."""
    trigger_inverted: bool = False
    """The channel rests high and goes low."""


@dataclass(frozen=True)
class Context:
    now: Callable[[], float]
    """The bus's clock."""
    seed: int
    player: int
    """This source's position in the run, from 1."""
    replay_folder: Path
    report: Callable[[str], None] = logging.getLogger(__name__).warning
    """Tells the operator."""


@dataclass(frozen=True)
class Layout:
    sfreq: float
    """The nominal rate."""
    ch_names: list[str]
    auxiliary: list[str] = field(default_factory=list)
    """Those of `ch_names` that are not EEG. They can serve as the trigger, and are not published."""


@dataclass
class Block:
    data: np.ndarray
    """Volts, shaped (samples, channels)."""
    lost: int = 0
    """Samples known to be missing just before this block."""
    markers: list[Marker] = field(default_factory=list)
    """With `sample` counted from the start of this block."""
    stamp: float | None = None
    """The bus time of the last sample, where the device knows better than the block's arrival."""


class Driver(ABC):
    name: ClassVar[str]
    Settings: ClassVar[type[BaseSettings]] = BaseSettings

    def __init__(self, settings: Any, context: Context) -> None:
        self.settings = settings
        self.context = context

    @abstractmethod
    def open(self) -> Layout:
        """Connect, or raise BrainloopError with the remedy."""

    @abstractmethod
    def read(self, timeout: float) -> Block | None:
        """Return samples as soon as they arrive, or None after `timeout`. Raise EOFError at the end, or Unplugged."""

    def observe(self, stim: Stim) -> None:  # noqa: B027
        """See each stimulus. Called from another thread than `read`."""

    def close(self) -> None:  # noqa: B027
        """Also called after an `open` that failed."""


class Generator(Driver):
    """A source that makes samples on demand, and so can also run in virtual time."""

    block_size = 32
    true_rate: float
    """Samples a second of bus time. Set by `open`."""
    origin: float | None = None
    """The time of sample 0."""
    generated = 0
    transport_delay = 0.0
    """Seconds that the next block takes to arrive."""

    @abstractmethod
    def generate(self, start: int, count: int) -> Block:
        """Up to `count` samples from index `start`. Raise EOFError if there are none left."""

    def take(self, count: int) -> Block:
        block = self.generate(self.generated, count)
        self.generated += len(block.data)
        return block

    def read(self, timeout: float) -> Block | None:
        if self.origin is None:
            self.origin = self.context.now()
        wait = self.origin + (self.generated + self.block_size - 1) / self.true_rate - self.context.now()
        wait += self.transport_delay
        time.sleep(min(max(wait, 0), timeout))
        return self.take(self.block_size) if wait <= timeout else None


def rename(own: list[str], given: list[str] | None) -> list[str]:
    """The user's names for a device's channels, if there are any."""
    if given is not None and (len(given) != len(own) or len(set(given)) != len(own)):
        raise BrainloopError(f"The device has {len(own)} channels. Give as many different names in `channels`.")
    return given or own
