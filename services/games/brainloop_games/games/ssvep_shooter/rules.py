"""How the ship turns and fires. Angles are degrees, clockwise from straight up."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

TARGET_SECONDS = 60.0
SHOTS = 3
"""For each target, so that firing at random does not win."""
HIT_DEGREES = 12.0
NEAREST_TARGET = 70.0
CHARGE_SECONDS = 1.5
# A turn starts slowly, so that a glance makes a fine correction.
SLOWEST, FASTEST, ACCELERATION = 6.0, 30.0, 8.0
INERTIA_SECONDS = 1.3
"""How long a practised player expects the ship to go on turning after they look away."""


class Command(IntEnum):
    """The number of the label, and of the pad."""

    REST = 0
    LEFT = 1
    RIGHT = 2
    FIRE = 3


@dataclass
class Duel:
    """The ship against one target."""

    heading: float
    target: float
    velocity: float = 0.0
    charge: float = 0.0
    shots: int = 0
    seconds: float = 0.0
    won: bool = False

    @classmethod
    def draw(cls, heading: float, rng: np.random.Generator) -> "Duel":
        return cls(heading, (heading + rng.uniform(NEAREST_TARGET, 360 - NEAREST_TARGET)) % 360)

    @property
    def error(self) -> float:
        return (self.target - self.heading + 180) % 360 - 180

    @property
    def over(self) -> bool:
        return self.won or self.shots == SHOTS or self.seconds >= TARGET_SECONDS

    def obey(self, command: Command, seconds: float) -> bool:
        """True if the ship fires."""
        self.seconds += seconds
        direction = {Command.LEFT: -1, Command.RIGHT: 1}.get(command, 0)
        speed = max(SLOWEST, direction * self.velocity + ACCELERATION * seconds)
        self.velocity = direction * min(speed, FASTEST)
        self.heading += self.velocity * seconds
        self.charge = max(0.0, self.charge + (1 if command == Command.FIRE else -1) * seconds / CHARGE_SECONDS)
        if self.charge < 1:
            return False
        self.charge, self.shots, self.won = 0.0, self.shots + 1, abs(self.error) <= HIT_DEGREES
        return True

    def best_gaze(self) -> Command:
        """Where a practised player would look now."""
        if abs(self.error) <= HIT_DEGREES - 1:
            return Command.FIRE
        if self.velocity * self.error > 0 and abs(self.error) < abs(self.velocity) * INERTIA_SECONDS:
            return Command.REST
        return Command.RIGHT if self.error > 0 else Command.LEFT
