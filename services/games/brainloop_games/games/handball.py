"""Handball: imagined hand movements roll a ball towards one of two goals."""

import math
from functools import partial
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from brainloop.codes import Code
from brainloop.errors import BrainloopError
from brainloop.messages import Control
from brainloop.settings import BaseSettings
from brainloop_games import graz
from brainloop_games.game import Game, Plan
from brainloop_games.stage import Stage
from brainloop_games.steering import Attempt, Scene, tagged, until_whole

MONTAGE = ["FC3", "FC4", "C5", "C3", "C1", "Cz", "C2", "C4", "C6", "CP3", "CP4"]
GREEN_AT = 2.0
ARROW_AT = 3.25
STEER_AT = 4.0
STEER_SECONDS = 4.0
LONGEST_ROLL = 1 / 32
"""For one control, as a share of the way to a goal: two seconds to get there at sixteen controls a second."""


class Ball:
    """Lies between the left goal at -1 and the right one at 1."""

    def __init__(self) -> None:
        self.position = 0.0

    def roll(self, control: Control) -> Scene:
        scores = dict(zip(control.classes, control.scores, strict=False))
        if Code.LEFT not in scores or Code.RIGHT not in scores:
            raise BrainloopError("Handball needs a model with the classes Left and Right. Train one on those cues.")
        push = math.tanh(scores[Code.RIGHT] - scores[Code.LEFT])
        self.position = min(1.0, max(-1.0, self.position + LONGEST_ROLL * push))
        return {"ball": self.position}

    def is_nearer(self, goal: str) -> bool:
        return self.position > 0 if goal == "right" else self.position < 0


class Handball(Game):
    """Roll the ball into the marked goal by imagining that you move that hand."""

    name = "handball"
    title = "Handball"

    class Settings(BaseSettings):
        trials: int = Field(40, ge=0, le=400)
        """0 only calibrates."""
        calibration_trials: int = Field(20, ge=3, le=200)
        """For each class."""
        classes: list[Literal["left", "right", "foot", "tongue"]] = ["left", "right"]
        """The movements that the calibration cues."""

        @model_validator(mode="after")
        def _has_enough_classes(self) -> Self:
            self.classes = list(dict.fromkeys(self.classes))
            if len(self.classes) < 2 or (self.trials and not {"left", "right"} <= set(self.classes)):
                raise ValueError("classes must hold left and right or, with trials=0, any two movements")
            return self

    def plan(self) -> Plan:
        return Plan(
            scenario="motor-imagery",
            driver_settings={"simulator": {"channels": MONTAGE}},
            calibration_only={"trials": 0},
        )

    def play(self, stage: Stage, calibrate: bool) -> dict[str, Any]:
        if calibrate:
            graz.calibrate(stage, self.settings.classes, self.settings.calibration_trials, self.rng)
        goals = graz.shuffled(["left", "right"], self.settings.trials, self.rng)
        scored: list[bool] = []
        scene: Scene = {"phase": "play", "trial": 1, "trials": len(goals), "goal": None, "ball": 0, "scored": []}
        if goals:
            stage.show(scene | {"step": "intro"}, 3.0)
        for done, goal in enumerate(goals):
            stage.progress("Playing", done, len(goals))
            scene |= {"trial": done + 1}
            ball = until_whole(stage, partial(_trial, scene, goal))
            scored.append(ball.is_nearer(goal))
            scene |= {"scored": list(scored)}
            stage.tag(Code.END_OF_TRIAL)
            stage.tag(Code.CORRECT if scored[-1] else Code.INCORRECT)
            stage.show(scene | {"step": "result"}, self.rng.uniform(*graz.PAUSE_SECONDS))
        if goals:
            stage.show(scene | {"step": "over"}, 2.0)
        return {"success_rate": sum(scored) / max(len(goals), 1), "goals": sum(scored), "trials": len(goals)}


def _trial(scene: Scene, goal: str, attempt: Attempt) -> Ball:
    stimuli = [
        tagged(Code.START_OF_TRIAL),
        tagged(Code.GDF_BEEP, GREEN_AT, show={"ready": True}),
        tagged(graz.CUES[goal], ARROW_AT, STEER_AT - ARROW_AT, {"arrow": goal}, ref=attempt.ref),
    ]
    attempt.present(scene | {"step": "prepare"}, STEER_AT, stimuli)
    ball = Ball()
    attempt.steer(scene | {"step": "steer", "goal": goal}, STEER_SECONDS, ball.roll, [tagged(Code.FEEDBACK_CONTINUOUS)])
    return ball
