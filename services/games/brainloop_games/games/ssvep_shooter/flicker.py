"""Flicker whose periods are whole numbers of frames."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from brainloop.errors import BrainloopError

USUAL_FREQUENCIES = (6.0, 10.0, 15.0)
TOLERANCE = 0.01


@dataclass(frozen=True)
class Flicker:
    refresh_rate: float
    frames: list[int]
    """The period of each pad."""

    @classmethod
    def on_display(cls, refresh_rate: float, wanted: Sequence[float] | None = None) -> "Flicker":
        """The wanted frequencies or, with none, those nearest to the usual ones."""
        # Rounded first, so that 74.99 and 75.01 Hz choose alike.
        frames = [max(2, round(round(refresh_rate) / frequency)) for frequency in wanted or USUAL_FREQUENCIES]
        flicker = cls(refresh_rate, frames)
        if wanted and not all(map(_close, wanted, flicker.frequencies)):
            raise BrainloopError(
                f"A display at {refresh_rate:.4g} Hz cannot flicker at frequencies={list(wanted)}; the nearest are "
                f"{[round(frequency, 2) for frequency in flicker.frequencies]}. Set those, or leave the setting out."
            )
        if len(set(frames)) < len(frames):
            raise BrainloopError(
                f"At {refresh_rate:.4g} Hz two pads would flicker alike. "
                "Use a display of 30 Hz or more, and frequencies that differ."
            )
        return flicker

    @property
    def frequencies(self) -> list[float]:
        return [self.refresh_rate / frames for frames in self.frames]

    def fits(self, refresh_rate: float) -> bool:
        return _close(refresh_rate, self.refresh_rate)


def _close(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=TOLERANCE)
