"""The course of a game: calibration, then the levels."""

import math
from typing import Any, Self

from pydantic import Field, model_validator

from brainloop.codes import Code
from brainloop.errors import BrainloopError
from brainloop.settings import BaseSettings
from brainloop_games.game import Game, Plan
from brainloop_games.games.brain_invaders import team
from brainloop_games.games.brain_invaders.levels import CALIBRATION, LEVELS
from brainloop_games.games.brain_invaders.rules import (
    MAX_HELD_FIRE,
    MAX_MISSES,
    SIDE,
    SUCCESS_WITHIN,
    Wave,
    success_rate,
)
from brainloop_games.oddball import Flasher, Timing, draw_groups
from brainloop_games.stage import Stage

GAPS = (0.1, 0.02, 0.5)
CUE_SECONDS = 1.5
SHOT_SECONDS = 0.8
BREAK_SECONDS = 2.0
CALIBRATION_REPETITIONS_A_TARGET = 4


class BrainInvaders(Game):
    """Destroy the red alien by counting its flashes."""

    name = "brain-invaders"
    title = "Brain Invaders"

    class Settings(BaseSettings):
        levels: int | None = Field(None, ge=0, le=len(LEVELS))
        """How many levels to play; by default 12 alone and 9 together. 0 only calibrates."""
        first_level: int = Field(1, ge=1, le=len(LEVELS))
        flash: float = Field(0.1, ge=0.06, le=0.15)
        """Seconds."""
        calibration_repetitions: int = Field(32, ge=2, le=400)
        players: int = Field(1, ge=1, le=16)
        """They all watch the same alien, and fire one cannon."""
        split: bool | list[list[str]] = False
        """The players share one amplifier: true for equal blocks of its channels, or each one's list of channels."""

        @model_validator(mode="after")
        def _splits_among_the_players(self) -> Self:
            if self.split and self.players == 1:
                raise ValueError("split needs players=2 or more")
            if isinstance(self.split, list):
                names = [name.casefold() for channels in self.split for name in channels]
                if len(self.split) != self.players or not all(self.split) or len(set(names)) < len(names):
                    raise ValueError(f"split needs {self.players} lists of channels, with no channel in two")
            return self

    def plan(self) -> Plan:
        players, split = self.settings.players, self.settings.split
        return Plan(
            scenario="p300" if players == 1 else team.scenario(players, split),
            players=1 if split else players,
            plays_recordings=players == 1 or bool(split),
            calibration_only={"levels": 0, "calibration_repetitions": 64},
        )

    def play(self, stage: Stage, calibrate: bool) -> dict[str, Any]:
        self._stage = stage
        self._is_team = self.settings.players > 1
        if self._is_team:
            team.prepare(stage, self.settings.players)
        self._flasher = Flasher(stage, Timing(self.settings.flash, *(team.GAPS if self._is_team else GAPS)), self.rng)
        self._played: list[Wave] = []
        self._heading: dict[str, Any] = {}
        try:
            if calibrate:
                self._flasher.calibrating = True
                self._calibrate()
                self._flasher.calibrating = False
            self._play_levels()
        except EOFError:
            if not self._played:
                raise BrainloopError(
                    "The recording ran out of flashes before a level was over. Use a longer one, or give a --model."
                ) from None
        if self._played:
            stage.show(self._scene("over", self._played[-1]), BREAK_SECONDS)
        repetitions = [wave.repetitions for wave in self._played]
        return {"success_rate": success_rate(self._played), "score": self._score, "repetitions": repetitions}

    @property
    def _score(self) -> int:
        return sum(wave.points for wave in self._played)

    def _calibrate(self) -> None:
        total = self.settings.calibration_repetitions
        rounds = math.ceil(total / CALIBRATION_REPETITIONS_A_TARGET)
        for done in range(total):
            self._stage.progress("Calibrating", done, total)
            number, repetition = divmod(done, CALIBRATION_REPETITIONS_A_TARGET)
            if repetition == 0:
                self._heading = {"phase": "calibration", "level": number + 1, "levels": rounds}
                wave = Wave.draw(CALIBRATION, self.rng)
                self._point_out(wave)
            self._flash(wave)
            self._stage.show(self._scene("flash", wave), SHOT_SECONDS)
            if repetition == CALIBRATION_REPETITIONS_A_TARGET - 1 or done == total - 1:
                self._stage.tag(Code.TRIAL_STOP)
                if done < total - 1:
                    self._stage.show(self._scene("break", wave), BREAK_SECONDS)
        self._stage.train(self._scene("training", wave))

    def _play_levels(self) -> None:
        first = self.settings.first_level
        count = self.settings.levels
        levels = LEVELS[first - 1 :][: team.LEVELS if count is None and self._is_team else count]
        for done, level in enumerate(levels):
            self._stage.progress("Playing", done, len(levels))
            self._heading = {"phase": "play", "level": first + done, "levels": first + len(levels) - 1}
            wave = Wave.draw(level, self.rng)
            try:
                self._fight(wave)
            finally:
                # When a recording ends mid-level, three misses already count as a failure.
                if wave.over or wave.spent >= SUCCESS_WITHIN:
                    self._played.append(wave)
            self._stage.tag(Code.TRIAL_STOP)
            self._stage.show(self._scene("break", wave), BREAK_SECONDS)

    def _fight(self, wave: Wave) -> None:
        self._point_out(wave)
        while not wave.over:
            decision = self._flasher.decision(self._flash(wave))
            if (alien := decision.item) is None or alien not in wave.alive:
                continue
            if not decision.confident and wave.held_fire < MAX_HELD_FIRE:
                wave.held_fire += 1
            else:
                wave.shots.append(alien)
                self._stage.tag(Code.CORRECT if wave.won else Code.INCORRECT, items=[alien])
                scene = self._scene("shot", wave) | {"shot": alien, "score": self._score + wave.points}
                self._stage.show(scene, SHOT_SECONDS)

    def _point_out(self, wave: Wave) -> None:
        def cue() -> None:
            self._stage.show(self._scene("cue", wave), CUE_SECONDS)

        self._flasher.start_trial(remind=cue)
        cue()

    def _flash(self, wave: Wave) -> str:
        return self._flasher.flash(self._scene("flash", wave), draw_groups(SIDE, self.rng), wave.target, wave.alive)

    def _scene(self, step: str, wave: Wave) -> dict[str, Any]:
        return self._heading | {
            "step": step,
            "players": self.settings.players,
            "title": wave.level.title,
            "pattern": wave.level.pattern,
            "speed": wave.level.speed,
            "colours": wave.colours,
            "target": wave.target,
            "alive": wave.alive,
            "attempts": [shot == wave.target for shot in wave.shots],
            "max_attempts": MAX_MISSES,
            "shot": None,
            "points": wave.points,
            "score": self._score,
            "history": [played.repetitions for played in self._played],
        }
