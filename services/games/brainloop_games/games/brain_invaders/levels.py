"""The twelve levels."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Level:
    title: str
    pattern: str
    """How the aliens move; the renderer knows each by name."""
    speed: float
    green: int = 0
    red: int = 0
    """Distractors in the target's colour."""


CALIBRATION = Level("Calibration", "still", 1.0)

LEVELS = (
    Level("First Contact", "march", 1.0),
    Level("Swell", "wave", 1.0, green=2),
    Level("Pendulum", "sway", 1.0, green=4),
    Level("Deep Breath", "breathe", 1.0, green=4, red=1),
    Level("Crosscurrent", "shear", 1.0, green=6, red=1),
    Level("Satellites", "orbit", 1.0, green=6, red=2),
    Level("Halo", "rings", 1.0, green=8, red=2),
    Level("Whirlpool", "swirl", 1.0, green=8, red=3),
    Level("Lemniscate", "figure-eight", 1.1, green=9, red=3),
    Level("Fairground", "carousel", 1.1, green=10, red=4),
    Level("The Hive", "swarm", 1.2, green=11, red=4),
    Level("Ion Storm", "storm", 1.2, green=12, red=5),
)
