"""One level's aliens, attempts and points."""

from dataclasses import dataclass, field

import numpy as np

from brainloop_games.games.brain_invaders.levels import Level

SIDE = 6
ALIENS = SIDE * SIDE
MAX_MISSES = 8
MAX_HELD_FIRE = 8
FULL_POINTS = 840  # Divides evenly by 1 to 8 repetitions.
SUCCESS_WITHIN = 3


@dataclass
class Wave:
    level: Level
    target: int
    colours: list[str]
    shots: list[int] = field(default_factory=list)
    held_fire: int = 0
    """Repetitions that ended with no shot, because the decoder was not yet confident."""

    @classmethod
    def draw(cls, level: Level, rng: np.random.Generator) -> "Wave":
        order = rng.permutation(ALIENS).tolist()
        painted = dict(zip(order, ["red"] * (1 + level.red) + ["green"] * level.green, strict=False))
        return cls(level, order[0], [painted.get(alien, "grey") for alien in range(ALIENS)])

    @property
    def alive(self) -> list[int]:
        return [alien for alien in range(ALIENS) if alien not in self.shots]

    @property
    def won(self) -> bool:
        return self.target in self.shots

    @property
    def over(self) -> bool:
        return self.won or len(self.shots) >= MAX_MISSES

    @property
    def spent(self) -> int:
        return len(self.shots) + self.held_fire

    @property
    def repetitions(self) -> int | None:
        """How many it took to destroy the target; None if it survived."""
        return self.spent if self.won else None

    @property
    def points(self) -> int:
        return FULL_POINTS // self.spent if self.won else 0


def success_rate(waves: list[Wave]) -> float:
    """The share of targets destroyed within three repetitions."""
    quick = [wave.won and wave.spent <= SUCCESS_WITHIN for wave in waves]
    return sum(quick) / len(quick) if quick else 0.0
