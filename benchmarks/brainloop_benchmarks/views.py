"""What each live view of a signal costs the processing service, for 64 channels at 1 kHz."""

import json
import time
from typing import Any

import numpy as np

from brainloop import plugins
from brainloop_processing.items import Signal
from brainloop_processing.node import Node

SFREQ, SECONDS, BLOCK = 1000.0, 20, 32
VIEWS = ("signal-view", "spectrum-view", "time-frequency-view", "scalp-view", "source-view")


def run() -> dict[str, Any]:
    from mne.channels import make_standard_montage

    names = make_standard_montage("biosemi64").ch_names
    data = np.random.default_rng(0).normal(0, 1e-5, (int(SECONDS * SFREQ), len(names)))
    figures = {}
    for name in VIEWS:
        kind = plugins.find("node", Node, name)
        view, spent, sent = kind(kind.Settings()), [], 0
        for start in range(0, len(data), BLOCK):
            block = Signal(data[start : start + BLOCK], start, SFREQ, names, np.zeros(BLOCK))
            before = time.perf_counter()
            notices = list(view.on_signal(block))
            spent.append(time.perf_counter() - before)
            sent += sum(len(json.dumps(notice.message.data)) for notice in notices)
        figures[name] = {
            "ms_a_second": 1000 * sum(spent) / SECONDS,
            "p99_ms_a_block": 1000 * float(np.quantile(spent, 0.99)),
            "longest_ms": 1000 * max(spent),
            "kilobytes_a_second": sent / 1000 / SECONDS,
        }
    return figures | {"unthinned_kilobytes_a_second": len(json.dumps(data.tolist())) / 1000 / SECONDS}
