"""Use-the-Force: the beta rebound after a foot movement lifts a ship."""

from functools import partial
from typing import Any

from pydantic import Field

from brainloop.codes import Code
from brainloop.messages import Control
from brainloop.settings import BaseSettings
from brainloop_games.game import Game, Plan
from brainloop_games.stage import Stage, Stimulus
from brainloop_games.steering import Attempt, Scene, guided_rest, pieces, tagged, until_whole

MONTAGE = ["FCz", "C1", "Cz", "C2", "CPz"]
MOVE_SECONDS = 3.0
DELAY_SECONDS = 0.5
"""From the end of the movement until a lift counts."""
COUNTED_SECONDS = 2.5
LANDING_SECONDS = 2.5
"""In which the rebound leaves the control signal."""
FULL_LIFT = 12.0
"""The excess, in resting deviations, that takes the ship to the roof."""


class UseTheForce(Game):
    """Move your feet, or imagine it, then stop: the ship rises."""

    name = "use-the-force"
    title = "Use-the-Force"

    class Settings(BaseSettings):
        trials: int = Field(20, ge=0, le=400)
        """Each is a rest and a cued movement."""
        baseline: float = Field(30.0, ge=6, le=600)
        """Seconds of guided rest."""
        free_flight: float = Field(20.0, ge=0, le=3600)
        """Seconds with no cues, at the end."""

    def plan(self) -> Plan:
        return Plan(
            scenario="beta-rebound",
            driver_settings={"simulator": {"channels": MONTAGE}},
            calibration_only={"trials": 0, "free_flight": 0},
        )

    def play(self, stage: Stage, calibrate: bool) -> dict[str, Any]:
        trials = self.settings.trials
        self._scene: Scene = {"trial": 0, "trials": trials, "lifts": [], "false_lifts": 0, "lift": 0.0}
        if calibrate:
            guided_rest(stage, self._scene, self.settings.baseline, {"rhythm": "sensorimotor"})
        stage.show(self._scene | {"step": "intro"}, 4.0)
        for done in range(trials):
            stage.progress("Playing", done, trials)
            self._scene["trial"] = done + 1
            at_rest, after_movement = until_whole(stage, self._trial)
            self._scene["lifts"] = [*self._scene["lifts"], after_movement]
            self._scene["false_lifts"] += at_rest
            stage.tag(Code.CORRECT if after_movement else Code.INCORRECT)
            until_whole(stage, partial(self._fly, "land", LANDING_SECONDS))
        for seconds in pieces(self.settings.free_flight):
            until_whole(stage, partial(self._fly, "free", max(seconds, 1.0)))
        stage.show(self._scene | {"step": "over", "lift": 0.0}, 2.0)
        lifts, false_lifts = sum(self._scene["lifts"]), self._scene["false_lifts"]
        success_rate = max(lifts - false_lifts, 0) / max(trials, 1)
        return {"success_rate": success_rate, "lifts": lifts, "false_lifts": false_lifts, "trials": trials}

    def _trial(self, attempt: Attempt) -> tuple[bool, bool]:
        """Whether the ship rose in the rest, and whether it did after the movement."""
        at_rest = self._fly("still", COUNTED_SECONDS, attempt, tagged(Code.START_OF_TRIAL))
        self._fly("move", MOVE_SECONDS, attempt, tagged(Code.FOOT, ref=attempt.ref))
        stopping = self._scene | {"step": "stop"}
        attempt.present(stopping, DELAY_SECONDS, [tagged(Code.END_OF_TRIAL)])
        return at_rest, self._fly("stop", COUNTED_SECONDS, attempt)

    def _fly(self, step: str, seconds: float, attempt: Attempt, *stimuli: Stimulus) -> bool:
        """The ship follows the control signal whatever the step. True if it left the ground."""
        return max(attempt.steer(self._scene | {"step": step}, seconds, self._lift, stimuli)) > 0

    def _lift(self, control: Control) -> Scene:
        self._scene["lift"] = min(max(control.value, 0.0) / FULL_LIFT, 1.0)
        return {"lift": self._scene["lift"]}
