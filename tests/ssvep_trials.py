"""Recordings of the simulated player in the SSVEP calibration protocol."""

import numpy as np
from simulated import record

from brainloop import Code, Stim

CHANNELS = ["O1", "Oz", "O2", "POz"]


def ssvep_recording(trials=16, seed=0, frequencies=(6.0, 10.0, 15.0), seconds=5, **settings):
    rng, time, stims = np.random.default_rng(seed), 1.0, []
    classes = len(frequencies) + 1
    for label in np.concatenate([rng.permutation(classes) for _ in range(trials // classes)]).tolist():
        told = {"frequencies": list(frequencies)}
        stims += [
            Stim(code=Code.LABEL_00 + label, time=time),
            Stim(code=Code.VISUAL_STEADY_STATE_STIMULATION_START, time=time + 1, data=told),
            Stim(code=Code.VISUAL_STIMULATION_START, time=time + 1),
            Stim(code=Code.VISUAL_STIMULATION_STOP, time=time + 1 + seconds),
            Stim(code=Code.VISUAL_STEADY_STATE_STIMULATION_STOP, time=time + 1 + seconds),
        ]
        time += seconds + 1.5
    return record(stims, time, seed, **{"channels": CHANNELS, "sfreq": 256} | settings)
