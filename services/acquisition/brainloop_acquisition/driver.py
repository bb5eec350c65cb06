"""The interface between an amplifier and the acquisition service."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from brainloop.messages import Stim
from brainloop.settings import BaseSettings
from brainloop_recordings import Marker


@dataclass(frozen=True)
class Context:
    now: Callable[[], float]
    """The bus's clock."""
    seed: int
    player: int
    """This source's position in the run, from 1."""
    replay_folder: Path


@dataclass(frozen=True)
class Layout:
    sfreq: float
    """The nominal rate."""
    ch_names: list[str]


@dataclass
class Block:
    data: np.ndarray
    """Volts, shaped (samples, channels)."""
    lost: int = 0
    """Samples known to be missing just before this block."""
    markers: list[Marker] = field(default_factory=list)
    """With `sample` counted from the start of this block."""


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
        """Return samples as soon as they arrive, or None after `timeout`. Raise EOFError at the end."""

    def observe(self, stim: Stim) -> None:  # noqa: B027
        """See each stimulus. Called from another thread than `read`."""

    def close(self) -> None:  # noqa: B027
        pass


class Generator(Driver):
    """A source that makes samples on demand, and so can also run in virtual time."""

    block_size = 32
    true_rate: float
    """Samples a second of bus time. Set by `open`."""
    origin: float | None = None
    """The time of sample 0."""
    generated = 0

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
        time.sleep(min(max(wait, 0), timeout))
        return self.take(self.block_size) if wait <= timeout else None
