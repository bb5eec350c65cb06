"""The speller's flashes, tagged as OpenViBE tags them."""

import numpy as np

from brainloop.codes import Code
from brainloop.messages import Stim
from brainloop_games.games.speller.matrix import Matrix
from brainloop_games.oddball import Flasher, Timing
from brainloop_games.stage import Stage


class SpellerFlasher(Flasher):
    def __init__(self, stage: Stage, timing: Timing, rng: np.random.Generator, matrix: Matrix, shuffled: bool) -> None:
        super().__init__(stage, timing, rng)
        # Rows are Label_01 onward, then columns. A random group is neither, and has no label.
        lines = [] if shuffled else matrix.lines()
        self._labels = {tuple(line): Code.LABEL_00 + number for number, line in enumerate(lines, start=1)}

    def labels_of(self, item: int) -> list[int]:
        return [label for line, label in self._labels.items() if item in line]

    def _tags(self, group: list[int], target: int | None) -> list[Stim]:
        return [
            *([] if target is None else super()._tags(group, target)),
            *([Stim(code=self._labels[tuple(group)])] if self._labels else []),
            Stim(code=Code.VISUAL_STIMULATION_START, duration=self._timing.flash, items=group),
            Stim(code=Code.VISUAL_STIMULATION_STOP, time=self._timing.flash),
        ]
