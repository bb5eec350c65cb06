"""The course of a game: calibration or the check of a stored model, then the targets."""

import math
from typing import Annotated, Any

from pydantic import Field

from brainloop.codes import Code
from brainloop.errors import BrainloopError
from brainloop.messages import Control, Cue, Stim
from brainloop.settings import BaseSettings
from brainloop_games.game import Game, Plan
from brainloop_games.games.ssvep_shooter.check import judge
from brainloop_games.games.ssvep_shooter.flicker import Flicker
from brainloop_games.games.ssvep_shooter.rules import HIT_DEGREES, SHOTS, TARGET_SECONDS, Command, Duel
from brainloop_games.stage import Stage, Stimulus

CUE_SECONDS = 1.0
TRIAL_SECONDS = 7.0
PAUSE_SECONDS = 3.0
"""With the next cue, the paper's 4 s between trials."""
CHECK_TRIALS = 12
CHECK_SECONDS = 5.0
CHECK_SETTLED_SECONDS = 2.5
BREAK_SECONDS = 2.0
REACTION_STEP_SECONDS = 0.2
LONGEST_COMMAND_SECONDS = 0.3


class SsvepShooter(Game):
    """Turn the ship and fire by looking at three flickering pads."""

    name = "ssvep-shooter"
    title = "SSVEP Shooter"

    class Settings(BaseSettings):
        targets: int = Field(8, ge=0, le=24)
        """0 only calibrates."""
        calibration_trials: int = Field(32, ge=8, le=200, multiple_of=4)
        frequencies: list[Annotated[float, Field(ge=3, le=45)]] | None = Field(None, min_length=3, max_length=3)
        """Of left, right and fire, in Hz. By default, the nearest to 6, 10 and 15 that the display can show."""
        check: bool = False
        """Instead of playing, test whether the model is still good."""

    def plan(self) -> Plan:
        return Plan(
            scenario="ssvep",
            driver_settings={"simulator": {"channels": ["O1", "Oz", "O2", "POz"]}},
            calibration_only={"targets": 0},
        )

    def play(self, stage: Stage, calibrate: bool) -> dict[str, Any]:
        if self.settings.check and calibrate:
            raise BrainloopError("There is no model to check. Name one, or leave out `check` to calibrate.")
        self._stage = stage
        self._flicker = Flicker.on_display(stage.wait_until_ready({}).refresh_rate, self.settings.frequencies)
        self._played: list[Duel] = []
        if calibrate:
            self._calibrate()
        result = self._check() if self.settings.check else self._shoot()
        return result | {"frequencies": self._flicker.frequencies}

    def _calibrate(self) -> None:
        self._run_trials("calibration", self.settings.calibration_trials, TRIAL_SECONDS)
        self._stage.train(self._scene("calibration", "training"))

    def _check(self) -> dict[str, Any]:
        heard = self._run_trials("check", CHECK_TRIALS, CHECK_SECONDS)
        scored = [(code, control) for code, control in heard if control.classes]
        result = judge([(code, dict(zip(control.classes, control.scores, strict=True))) for code, control in scored])
        self._stage.show(self._scene("check", "over", auc=result["auc"], advice=result["advice"]), BREAK_SECONDS)
        return {"success_rate": sum(code == control.prediction for code, control in scored) / len(scored), **result}

    def _run_trials(self, phase: str, total: int, seconds: float) -> list[tuple[int, Control]]:
        """Each four trials hold every command once. Returns the commands heard once the response had settled."""
        order = [Command(pad) for _ in range(total // len(Command)) for pad in self.rng.permutation(len(Command))]
        heard = []
        for done, command in enumerate(order):
            self._stage.progress("Checking" if phase == "check" else "Calibrating", done, total)
            scene = self._scene(phase, "trial", number=done + 1, total=total, cue=int(command))
            while (controls := self._trial(scene, command, seconds)) is None:
                self._stage.tag(Code.REJECTION)
                self._stage.tag(Code.VISUAL_STEADY_STATE_STIMULATION_STOP)
            heard += [(Code.LABEL_00 + command, control) for control in controls]
            self._stage.show(scene | {"step": "pause", "cue": None}, PAUSE_SECONDS)
        return heard

    def _trial(self, scene: dict[str, Any], command: Command, seconds: float) -> list[Control] | None:
        """None if it was cut short."""
        stops = [Stim(code=Code.VISUAL_STIMULATION_STOP), Stim(code=Code.VISUAL_STEADY_STATE_STIMULATION_STOP)]
        stimuli = [
            Stimulus(Cue(at=0, duration=CUE_SECONDS, show={}), [Stim(code=Code.LABEL_00 + command)]),
            self._flickering(CUE_SECONDS, seconds, Stim(code=Code.VISUAL_STIMULATION_START, duration=seconds)),
            Stimulus(Cue(at=CUE_SECONDS + seconds, duration=0.02, show={}), stops),
        ]
        self._wait_for_display(scene)
        showing = self._stage.begin(scene, CUE_SECONDS + seconds + 0.02, stimuli)
        onset, controls = self._stage.now() + CUE_SECONDS, []
        while control := self._stage.next_control(showing, step=seconds):
            if CHECK_SETTLED_SECONDS <= control.time - onset <= seconds:
                controls.append(control)
        return controls if showing.complete and self._display_fits(scene) else None

    def _shoot(self) -> dict[str, Any]:
        stage, total = self._stage, self.settings.targets
        for done in range(total):
            stage.progress("Playing", done, total)
            duel = Duel.draw(self._played[-1].heading if self._played else 0.0, self.rng)
            stage.tag(Code.TRIAL_START)
            while not duel.over:
                self._fight(duel)
            stage.tag(Code.TRIAL_STOP)
            scene = self._duel_scene("hit" if duel.won else "escaped", duel)
            self._played.append(duel)
            stage.show(scene | {"history": self._times()}, BREAK_SECONDS)
        if total:
            stage.show(self._scene("play", "over", total=total), BREAK_SECONDS)
        hits = sum(duel.won for duel in self._played)
        return {"success_rate": hits / max(total, 1), "seconds": self._times()}

    def _fight(self, duel: Duel) -> None:
        """Until the duel is over or the game is paused. A pause costs the player no time."""
        stage, scene = self._stage, self._duel_scene("aim", duel)
        self._wait_for_display(scene)
        left = TARGET_SECONDS - duel.seconds
        showing = stage.begin(scene, left, [self._flickering(0, left)])
        began = last = stage.now()
        gaze = None
        while not duel.over and (control := stage.next_control(showing, REACTION_STEP_SECONDS)):
            if control.time <= last:
                continue
            seconds, last = min(control.time - last, LONGEST_COMMAND_SECONDS), control.time
            if duel.obey(_command_of(control), seconds):
                stage.tag(Code.CORRECT if duel.won else Code.INCORRECT)
            if gaze != duel.best_gaze():
                gaze = duel.best_gaze()
                stage.tag(Code.SSVEP, items=[int(gaze)])  # The simulated player looks there. No decoder reads it.
            stage.update(showing, **_moving_parts(duel), command=int(_command_of(control)))
        stage.tag(Code.VISUAL_STEADY_STATE_STIMULATION_STOP)
        if showing.complete and not duel.over:
            if last == began and left > 5:
                raise BrainloopError(
                    "No command came from the decoder. "
                    "Check that EEG is arriving, and that the scenario has controls linked to its output."
                )
            duel.seconds = TARGET_SECONDS

    def _flickering(self, at: float, seconds: float, *tags: Stim) -> Stimulus:
        told = Stim(code=Code.VISUAL_STEADY_STATE_STIMULATION_START, data={"frequencies": self._flicker.frequencies})
        return Stimulus(Cue(at=at, duration=seconds, show={"frames": self._flicker.frames}), [told, *tags])

    def _display_fits(self, scene: dict[str, Any]) -> bool:
        return self._flicker.fits(self._stage.wait_until_ready(scene).refresh_rate)

    def _wait_for_display(self, scene: dict[str, Any]) -> None:
        """On a screen with another refresh rate, the same frames would give other frequencies."""
        while not self._display_fits(scene):
            self._stage.show(scene | {"step": "display"}, 1.0)

    def _times(self) -> list[float | None]:
        return [round(duel.seconds, 1) if duel.won else None for duel in self._played]

    def _duel_scene(self, step: str, duel: Duel) -> dict[str, Any]:
        place = {"number": len(self._played) + 1, "total": self.settings.targets, "target": duel.target}
        return self._scene("play", step, **place, **_moving_parts(duel))

    def _scene(self, phase: str, step: str, **parts: Any) -> dict[str, Any]:
        still = {"number": 0, "total": 0, "cue": None, "target": None, "command": 0, "heading": 0, "charge": 0}
        rules = {"max_shots": SHOTS, "hit_degrees": HIT_DEGREES, "refresh_rate": self._flicker.refresh_rate}
        return {"phase": phase, "step": step, "history": self._times(), "shots": 0} | still | rules | parts


def _moving_parts(duel: Duel) -> dict[str, Any]:
    left = max(0, math.ceil(TARGET_SECONDS - duel.seconds))
    return {"heading": duel.heading, "charge": duel.charge, "shots": duel.shots, "seconds_left": left}


def _command_of(control: Control) -> Command:
    number = (control.prediction or 0) - Code.LABEL_00
    return Command(number) if 0 <= number < len(Command) else Command.REST
