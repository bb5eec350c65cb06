"""Neurofeedback: keep a band's power beyond its resting level."""

from functools import partial
from typing import Any, Literal

from pydantic import Field

from brainloop.codes import Code
from brainloop.messages import Control
from brainloop.settings import BaseSettings
from brainloop_games.game import Game, Plan
from brainloop_games.stage import Stage, Stimulus
from brainloop_games.steering import Attempt, Scene, guided_rest, pieces, tagged, until_whole

LEAD_IN_SECONDS = 3.0
"""Feedback that is not counted, since the control signal still holds EEG from before it."""
BREAK_SECONDS = 5.0


class Neurofeedback(Game):
    """Learn to steer one rhythm of your EEG: the balloon climbs while you do."""

    name = "neurofeedback"
    title = "Neurofeedback"

    class Settings(BaseSettings):
        band: tuple[float, float] = (8, 12)
        """In Hz."""
        over: tuple[float, float] | None = None
        """A band to divide by, for a ratio."""
        channels: list[str] = Field(["Pz"], min_length=1)
        direction: Literal["up", "down"] = "up"
        """Reward more power, or less."""
        baseline: float = Field(60.0, ge=6, le=600)
        """Seconds of guided rest."""
        blocks: int = Field(4, ge=0, le=100)
        block_seconds: float = Field(45.0, ge=1, le=1800)

    def plan(self) -> Plan:
        return Plan(
            scenario="neurofeedback",
            scenario_settings=self._task,
            calibration_only={"blocks": 0},
            driver_settings={"simulator": {"channels": self.settings.channels}},
        )

    @property
    def _task(self) -> dict[str, Any]:
        return self.settings.model_dump(mode="json", include={"band", "over", "channels", "direction"})

    def play(self, stage: Stage, calibrate: bool) -> dict[str, Any]:
        blocks = self.settings.blocks
        self._scene: Scene = self._task | {"block": 0, "blocks": blocks, "shares": [], "level": 0.0}
        self._tag_data = self._task | {"rhythm": "trained"}
        if calibrate:
            guided_rest(stage, self._scene, self.settings.baseline, self._tag_data)
        shares: list[float] = []
        for done in range(blocks):
            stage.progress("Training", done, blocks)
            self._scene |= {"block": done + 1, "level": 0.0}
            stage.show(self._scene | {"step": "break"}, BREAK_SECONDS)
            shares.append(self._block(stage))
            self._scene["shares"] = list(shares)
            stage.tag(Code.END_OF_TRIAL)
        stage.show(self._scene | {"step": "over", "level": 0.0}, 2.0)
        return {"success_rate": sum(shares) / max(blocks, 1), "blocks": shares}

    def _block(self, stage: Stage) -> float:
        """The share of its time beyond the threshold."""
        start = tagged(Code.FEEDBACK_CONTINUOUS, data=self._tag_data)
        until_whole(stage, partial(self._follow, {"step": "lead-in"}, LEAD_IN_SECONDS, [start]))
        lengths = pieces(self.settings.block_seconds)
        values = []
        for done, seconds in enumerate(lengths, start=1):
            step = {"step": "feedback", "progress": done / len(lengths)}
            values += until_whole(stage, partial(self._follow, step, seconds, []))
        return sum(value > 0 for value in values) / len(values)

    def _follow(self, step: Scene, seconds: float, stimuli: list[Stimulus], attempt: Attempt) -> list[float]:
        return attempt.steer(self._scene | step, seconds, self._level, stimuli)

    def _level(self, control: Control) -> Scene:
        self._scene["level"] = control.value
        return {"level": control.value}
