"""Recordings of the simulated player's imagined movements."""

import numpy as np
from simulated import record

from brainloop import Code, Stim
from brainloop_games.games import handball, use_the_force


def imagery_recording(trials_a_class, seed, classes=(Code.LEFT, Code.RIGHT), **settings):
    cues = np.random.default_rng(seed).permutation(np.repeat(classes, trials_a_class))
    stims = [Stim(code=Code.START_OF_TRIAL, time=0.0)]
    for number, cue in enumerate(cues):
        stims += [Stim(code=int(cue), time=2.0 + 3.5 * number), Stim(code=Code.END_OF_TRIAL, time=4.5 + 3.5 * number)]
    return record(stims, 3.5 * len(cues) + 2, seed, **{"channels": handball.MONTAGE, "sfreq": 128, **settings})


def feet_recording(movements, seed, **settings):
    """A rest of 30 s, then movements of 3 s, one every 10 s from 35 s on."""
    stims = [
        Stim(code=Code.BASELINE_START, time=0.5, data={"rhythm": "sensorimotor"}),
        Stim(code=Code.BASELINE_STOP, time=30.5),
    ]
    for start in 35.0 + 10 * np.arange(movements):
        stims += [Stim(code=Code.FOOT, time=start), Stim(code=Code.END_OF_TRIAL, time=start + 3)]
    return record(stims, 35 + 10 * movements, seed, **{"channels": use_the_force.MONTAGE, "sfreq": 128, **settings})
