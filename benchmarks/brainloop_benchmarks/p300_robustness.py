"""How much AUC the default decoder loses to faults in the training file, the test file, or both."""

from collections.abc import Callable
from dataclasses import replace
from statistics import mean
from typing import Any

import numpy as np

from brainloop_benchmarks._p300 import PEOPLE, auc, pair
from brainloop_cli.progress import progress_bar
from brainloop_processing import offline, scenario
from brainloop_recordings import Recording


def _flat(name: str) -> Callable[[Recording], Recording]:
    return lambda eeg: replace(eeg, data=eeg.data * [channel != name for channel in eeg.ch_names])


def _drop_outs(eeg: Recording) -> Recording:
    """A fifth of a second in every five, from the first sample on."""
    lost = np.arange(eeg.n_samples) / eeg.sfreq % 5 < 0.2
    return replace(eeg, data=np.where(lost[:, None], np.nan, eeg.data))


FAULTS: dict[str, Callable[[Recording], Recording]] = {
    "average_reference": lambda eeg: replace(eeg, data=eeg.data - eeg.data.mean(axis=1, keepdims=True)),
    "flat_cz": _flat("Cz"),
    "flat_oz": _flat("Oz"),
    "drop_outs": _drop_outs,
    "offset": lambda eeg: replace(eeg, data=eeg.data + 0.25),
    "millionfold": lambda eeg: replace(eeg, data=eeg.data * 1e6),
    "reordered": lambda eeg: replace(eeg, data=eeg.data[:, ::-1], ch_names=[n.upper() for n in eeg.ch_names[::-1]]),
}


def run() -> dict[str, Any]:
    p300 = scenario.load("p300")
    clean: dict[str, float] = {}
    losses: dict[str, dict[str, list[float]]] = {name: {"train": [], "test": [], "both": []} for name in FAULTS}
    with progress_bar("Scoring", len(PEOPLE) * len(FAULTS)) as bar:
        for person in PEOPLE:
            train, test = pair(person)
            model = offline.train(p300, {}, [train])
            clean[person] = auc(offline.predict(model, test))
            for name, fault in FAULTS.items():
                faulty = offline.train(p300, {}, [fault(train)])
                cases = {"train": (faulty, test), "test": (model, fault(test)), "both": (faulty, fault(test))}
                for where, case in cases.items():
                    losses[name][where].append(clean[person] - auc(offline.predict(*case)))
                bar.advance(1)
    return {
        "clean_auc": clean | {"mean": mean(clean.values())},
        "auc_lost": {
            name: {where: {"mean": mean(lost), "worst": max(lost)} for where, lost in cases.items()}
            for name, cases in losses.items()
        },
    }
