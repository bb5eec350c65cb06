"""Recordings of the simulated player, made without a stack."""

from pathlib import Path

import numpy as np

from brainloop import Code, Stim
from brainloop_acquisition.driver import Context
from brainloop_acquisition.drivers.simulator import Simulator
from brainloop_recordings import Marker, Recording


def record(stims, seconds, seed=0, **settings):
    """The simulator's answer to stims, whose times are seconds from the start."""
    context = Context(now=lambda: 0.0, seed=seed, player=1, replay_folder=Path())
    simulator = Simulator(Simulator.Settings(**settings), context)
    layout = simulator.open()
    simulator.origin = 0.0
    waiting, blocks = sorted(stims, key=lambda stim: stim.time), []
    for second in range(int(seconds) + 1):
        while waiting and waiting[0].time < second + 1.1:
            simulator.observe(waiting.pop(0))
        blocks.append(simulator.take(round(layout.sfreq)).data)
    markers = [
        Marker(stim.time * simulator.true_rate, str(int(stim.code)), stim.duration, stim.items, stim.ref, stim.data)
        for stim in sorted(stims, key=lambda stim: stim.time)
    ]
    types = ["eeg"] * len(layout.ch_names)
    return Recording("simulated", np.vstack(blocks), layout.sfreq, layout.ch_names, types, markers)


def p300_recording(repetitions=20, seed=0, **settings):
    """Repetitions of 12 flashes over a 6 x 6 square, with item 0 as the target."""
    rng, time, stims = np.random.default_rng(seed), 2.0, []
    for repetition in range(repetitions):
        square = rng.permutation(36).reshape(6, 6)
        stims.append(Stim(code=Code.SEGMENT_START, time=time))
        for group in rng.permutation(np.vstack([square, square.T])).tolist():
            stims.append(Stim(code=Code.TARGET if 0 in group else Code.NON_TARGET, time=time, items=group))
            time += 0.12 + min(rng.exponential(0.1), 0.48)
        stims.append(Stim(code=Code.SEGMENT_STOP, time=time, ref=str(repetition)))
        time += 1.0
    return record(stims, time + 1, seed, **settings)


def save_fif(recording, path):
    import mne

    info = mne.create_info(recording.ch_names, recording.sfreq, "eeg")
    raw = mne.io.RawArray(recording.data.T, info, verbose="error")
    onsets = [round(marker.sample) / recording.sfreq for marker in recording.markers]
    raw.set_annotations(mne.Annotations(onsets, 0, [marker.name for marker in recording.markers]))
    raw.save(path, verbose="error")
    return path


def auc(scores):
    from sklearn.metrics import roc_auc_score

    return roc_auc_score([score.event.code == Code.TARGET for score in scores], [score.score for score in scores])
