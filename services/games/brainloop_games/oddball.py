"""Repetitions of flashes, as every P300 game shows them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from brainloop.codes import Code
from brainloop.errors import BrainloopError
from brainloop.messages import Cue, Decision, Stim
from brainloop_games.clocks import RecordingClock
from brainloop_games.stage import Interrupted, Stage, Stimulus

DECISION_TIMEOUT_SECONDS = 30.0
LONGEST_RECORDED_GAP_SHOWN = 1.0
REMIND_AFTER_SECONDS = 4.0
"""After so long without flashes, a person needs to be shown the target again."""


@dataclass(frozen=True)
class Timing:
    """In seconds."""

    flash: float
    mean_gap: float
    """Of the exponential, before it is bounded."""
    shortest_gap: float
    longest_gap: float

    def draw_gap(self, rng: np.random.Generator) -> float:
        """Exponential, drawn again until it lies within the bounds."""
        if self.shortest_gap == self.longest_gap:
            return self.shortest_gap
        while not self.shortest_gap <= (gap := rng.exponential(self.mean_gap)) <= self.longest_gap:
            pass
        return gap


def draw_groups(side: int, rng: np.random.Generator) -> list[list[int]]:
    """The rows and columns of a shuffled square: each item is in two groups, and no two items share both."""
    square = rng.permutation(side * side).reshape(side, side)
    return [sorted(group) for group in rng.permutation(np.vstack([square, square.T])).tolist()]


class Flasher:
    def __init__(self, stage: Stage, timing: Timing, rng: np.random.Generator) -> None:
        self._stage = stage
        self._timing = timing
        self._rng = rng
        self._recorded = [
            (time, code == Code.TARGET) for time, code in stage.recorded or () if code in (Code.TARGET, Code.NON_TARGET)
        ]
        self.calibrating = False
        """While set, no decision is asked for."""
        self._trials = 0
        self._remind: Callable[[], None] = lambda: None
        self._last_flash: float | None = None

    def start_trial(self, remind: Callable[[], None], **data: Any) -> None:
        """Begin a selection. `remind` points the target out again after a pause."""
        self._trials += 1
        self._remind, self._last_flash = remind, None
        self._stage.tag(Code.TRIAL_START, data=data)

    def flash(
        self, scene: dict[str, Any], groups: list[list[int]], target: int | None, candidates: Sequence[int]
    ) -> str:
        """Show one whole repetition, and return the `ref` of its decision. EOFError if a recording has run out."""
        stage = self._stage
        if stage.recorded is not None:
            self._follow_recording(scene, groups, target)
        else:
            while not self._flash_live(scene, groups, target):
                stage.tag(Code.REJECTION)
                self._last_flash = -math.inf
            self._last_flash = stage.now()
        ref = stage.new_id()
        expected = {} if self.calibrating else {"flashes": len(groups), "trial": self._trials}
        stage.tag(Code.SEGMENT_STOP, items=list(candidates), ref=ref, data=expected)
        return ref

    def decision(self, ref: str) -> Decision:
        """Its `item` is None when the repetition has to be shown again."""
        try:
            decision = self._stage.wait_for(Decision, lambda decision: decision.ref == ref, DECISION_TIMEOUT_SECONDS)
        except Interrupted:
            return Decision(run=self._stage.run.id, time=self._stage.now(), ref=ref, item=None, confident=False)
        if decision is None:
            raise BrainloopError(
                f"No decision came within {DECISION_TIMEOUT_SECONDS:g} s of the flashes. "
                "Check that EEG is arriving, and that the scenario has a select node linked to its output."
            )
        return decision

    def _tags(self, group: list[int], target: int | None) -> list[Stim]:
        return [Stim(code=_code(group, target), duration=self._timing.flash, items=group)]

    def _flash_live(self, scene: dict[str, Any], groups: list[list[int]], target: int | None) -> bool:
        steps = [self._timing.flash + self._timing.draw_gap(self._rng) for _ in groups]
        stimuli = [
            Stimulus(cue, self._tags(group, target))
            for cue, group in zip(self._cues(groups, steps), groups, strict=True)
        ]
        self._stage.wait_until_ready(scene)
        if self._last_flash is not None and self._stage.now() - self._last_flash > REMIND_AFTER_SECONDS:
            self._remind()
        self._stage.tag(Code.SEGMENT_START)
        return self._stage.present(scene, sum(steps), stimuli)

    def _follow_recording(self, scene: dict[str, Any], groups: list[list[int]], target: int | None) -> None:
        """A recording says only which flashes held the target, so the groups are put in an order that agrees."""
        flashes, self._recorded = self._recorded[: len(groups)], self._recorded[len(groups) :]
        if len(flashes) < len(groups):
            raise EOFError
        pools = {held: [group for group in groups if (target in group) == held] for held in (True, False)}
        if (found := sum(held for _, held in flashes)) != len(pools[True]):
            raise BrainloopError(
                f"The recording does not fit this game: the {len(groups)} flashes from {flashes[0][0]:.1f} s hold "
                f"{found} targets, not {len(pools[True])}. Use `brainloop predict` on it instead."
            )
        groups = [pools[held].pop() for _, held in flashes]
        times = [time for time, _ in flashes]
        steps = [*np.diff(times).clip(max=LONGEST_RECORDED_GAP_SHOWN).tolist(), self._timing.flash]
        while not self._stage.present(scene, sum(steps), [Stimulus(cue) for cue in self._cues(groups, steps)]):
            pass
        assert isinstance(self._stage.clock, RecordingClock)
        self._stage.clock.move_to(times[-1] + 0.1)
        self._stage.tag(Code.SEGMENT_START, time=times[0])
        for time, group in zip(times, groups, strict=True):
            self._stage.tag(_code(group, target), time=time, items=group)

    def _cues(self, groups: list[list[int]], steps: list[float]) -> list[Cue]:
        return [
            Cue(at=sum(steps[:number]), duration=self._timing.flash, show={"items": group})
            for number, group in enumerate(groups)
        ]


def _code(group: list[int], target: int | None) -> int:
    if target is None:
        return Code.VISUAL_STIMULATION_START
    return Code.TARGET if target in group else Code.NON_TARGET
