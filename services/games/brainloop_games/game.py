"""What a game is."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from brainloop.settings import BaseSettings
from brainloop_games.stage import Stage


@dataclass(kw_only=True)
class Plan:
    """What a game needs from the other services. The user's settings go on top."""

    scenario: str | dict[str, Any] | None
    """A name, or a whole scenario."""
    players: int = 1
    scenario_settings: dict[str, Any] = field(default_factory=dict)
    driver_settings: dict[str, dict[str, Any]] = field(default_factory=dict)
    """By driver name."""
    tagging_settings: dict[str, Any] = field(default_factory=dict)
    plays_recordings: bool = False
    calibration_only: dict[str, Any] | None = None
    """Game settings that calibrate without playing, enough for a generic model of simulated people."""


class Game(ABC):
    name: ClassVar[str]
    title: ClassVar[str]
    Settings: ClassVar[type[BaseSettings]] = BaseSettings

    def __init__(self, settings: Any, seed: int) -> None:
        self.settings = settings
        self.rng = np.random.default_rng(seed)

    @abstractmethod
    def plan(self) -> Plan: ...

    @abstractmethod
    def play(self, stage: Stage, calibrate: bool) -> dict[str, Any]:
        """Run the whole game in this thread. The result has `success_rate`, from 0 to 1."""
