"""The Graz cue protocol, which gathers examples of imagined movements."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from brainloop.codes import Code
from brainloop.messages import Cue, Stim
from brainloop_games.stage import Stage, Stimulus
from brainloop_games.steering import Attempt, Scene, tagged, until_whole

CUES = {"left": Code.LEFT, "right": Code.RIGHT, "foot": Code.FOOT, "tongue": Code.TONGUE}
BEEP_AT = 2.0
ARROW_AT = 3.0
ARROW_SECONDS = 1.25
TRIAL_SECONDS = 8.0
PAUSE_SECONDS = (1.5, 3.5)


def shuffled(classes: Sequence[str], count: int, rng: np.random.Generator) -> list[str]:
    """Equally many of each, as nearly as `count` allows."""
    return [classes[number % len(classes)] for number in rng.permutation(count)]


def calibrate(stage: Stage, classes: Sequence[str], trials_a_class: int, rng: np.random.Generator) -> None:
    cues = shuffled(classes, trials_a_class * len(classes), rng)
    scene: Scene = {"phase": "calibration", "trial": 1, "trials": len(cues), "classes": list(classes)}
    stage.show(scene | {"step": "intro"}, 4.0)
    for done, cue in enumerate(cues):
        stage.progress("Calibrating", done, len(cues))
        scene |= {"trial": done + 1}
        until_whole(stage, partial(_trial, scene, cue))
        stage.tag(Code.END_OF_TRIAL)
        stage.show(scene | {"step": "pause"}, rng.uniform(*PAUSE_SECONDS))
    stage.train(scene | {"step": "training"})


def _trial(scene: Scene, cue: str, attempt: Attempt) -> None:
    cross = Stimulus(
        Cue(at=0, duration=0.1, show={}), [Stim(code=Code.START_OF_TRIAL), Stim(code=Code.CROSS_ON_SCREEN)]
    )
    beep = tagged(Code.GDF_BEEP, BEEP_AT, show={"ready": True})
    arrow = tagged(CUES[cue], ARROW_AT, ARROW_SECONDS, {"arrow": cue}, ref=attempt.ref)
    attempt.present(scene | {"step": "cross"}, TRIAL_SECONDS, [cross, beep, arrow])
