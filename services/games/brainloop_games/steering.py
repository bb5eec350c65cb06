"""What the games that follow a control signal share."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from brainloop.codes import Code
from brainloop.errors import BrainloopError
from brainloop.messages import Control, Cue, Stim
from brainloop_games.stage import Stage, Stimulus

T = TypeVar("T")
Scene = dict[str, Any]

VIRTUAL_STEP_SECONDS = 2.0
"""The simulated player answers the cues and not the feedback, so virtual time may move in long steps."""
MAX_SILENT_ATTEMPTS = 10
PIECE_SECONDS = 10.0
SETTLE_SECONDS = 3.0


class CutShort(Exception):
    """The game was paused during a trial."""


class Silent(CutShort):
    """No control signal came during a trial."""


def tagged(code: int, at: float = 0.0, duration: float = 0.1, show: Scene | None = None, **fields: Any) -> Stimulus:
    return Stimulus(Cue(at=at, duration=duration, show=show or {}), [Stim(code=code, **fields)])


@dataclass
class Attempt:
    """One go at a trial. Its methods raise CutShort."""

    stage: Stage
    ref: str
    """Tags that carry it are taken back if the attempt is cut short."""

    def present(self, scene: Scene, seconds: float, stimuli: Sequence[Stimulus] = ()) -> None:
        if not _shown_whole(self.stage, scene, seconds, stimuli):
            raise CutShort

    def steer(
        self, scene: Scene, seconds: float, react: Callable[[Control], Scene], stimuli: Sequence[Stimulus] = ()
    ) -> list[float]:
        """Shows the changes that `react` makes of each control, and returns the controls' values."""
        showing = self.stage.begin(scene, seconds, stimuli)
        values = []
        while control := self.stage.next_control(showing, VIRTUAL_STEP_SECONDS):
            values.append(control.value)
            self.stage.update(showing, **react(control))
        if not showing.complete:
            raise CutShort
        if not values:
            raise Silent
        return values


def _shown_whole(stage: Stage, scene: Scene, seconds: float, stimuli: Sequence[Stimulus]) -> bool:
    """Like `stage.present`, but a crash cuts it short too, so that what it has tagged can be taken back."""
    showing = stage.begin(scene, seconds, stimuli)
    while stage.next_control(showing, math.inf):
        pass
    return bool(showing.complete)


def until_whole(stage: Stage, trial: Callable[[Attempt], T]) -> T:
    """Runs a trial again from its start for as long as a pause or missing EEG spoils it."""
    silent = 0
    while silent < MAX_SILENT_ATTEMPTS:
        attempt = Attempt(stage, stage.new_id())
        try:
            return trial(attempt)
        except CutShort as cause:
            silent += isinstance(cause, Silent)
            stage.tag(Code.REJECTION, ref=attempt.ref)
    raise BrainloopError(
        f"No control signal came in {MAX_SILENT_ATTEMPTS} attempts at a trial. "
        "Check that the EEG arrives, and that the scenario links controls to its output."
    )


def pieces(seconds: float) -> list[float]:
    """A long stretch is shown in pieces, so that a pause costs only the one under way."""
    count = math.ceil(seconds / PIECE_SECONDS)
    return [seconds / count] * count if count else []


def guided_rest(stage: Stage, scene: Scene, seconds: float, data: dict[str, Any]) -> None:
    """Shows the steps `settle`, `rest` and `training`. The scenario learns its baseline from the second."""
    lengths, done = pieces(seconds), 0
    while done < len(lengths):
        stage.show(scene | {"step": "settle"}, SETTLE_SECONDS)
        start, whole_until = [tagged(Code.BASELINE_START, data=data)], stage.now()
        while done < len(lengths):
            stage.progress("Resting", done, len(lengths))
            resting = scene | {"step": "rest", "progress": (done + 1) / len(lengths)}
            if not _shown_whole(stage, resting, lengths[done], start):
                break
            start, whole_until, done = [], stage.now(), done + 1
        stage.tag(Code.BASELINE_STOP, time=whole_until)
    training = scene | {"step": "training"}
    stage.show(training, 1.0)  # The last EEG of the rest must reach the scenario before Train does.
    stage.train(training)
