"""The OpenViBE paper's second scenario: one source and many order-4 band-passes, through the graph engine."""

import time
from typing import Any

import numpy as np

from brainloop_benchmarks._race import median_seconds
from brainloop_benchmarks._stack import scratch_stack, wait_for
from brainloop_processing import iir, offline, scenario
from brainloop_processing.graph import Graph
from brainloop_processing.items import Signal
from brainloop_processing.model import Model
from brainloop_recordings import read

SFREQ, BLOCK, BLOCKS = 512, 32, 64
BANDS = [(low, low + 4) for low in range(2, 42)]


def run() -> dict[str, Any]:
    iir.compile_kernel()
    wide, narrow = _race(512, BANDS), _race(16, BANDS)
    return {
        "speedup": wide["speedup"],
        "speedup_16ch": narrow["speedup"],
        "speedup_one_band": _race(512, BANDS[:1])["speedup"],
        "speedup_16ch_one_band": _race(16, BANDS[:1])["speedup"],
        "filters_in_real_time": round(512 * len(BANDS) * BLOCKS * BLOCK / SFREQ / wide["seconds"]),
        "max_relative_difference": max(wide["difference"], narrow["difference"]),
        "handball_load_percent": _handball_load(),
    }


def _race(channels: int, bands: list[tuple[int, int]]) -> dict[str, float]:
    from scipy import signal

    data = np.random.default_rng(0).normal(0, 1e-5, (BLOCKS, BLOCK, channels))
    names, missing = [f"E{number}" for number in range(channels)], np.zeros(BLOCK)
    nodes = {str(band): {"type": "bandpass", "settings": {"band": band}, "inputs": {"signal": "eeg"}} for band in bands}
    graph = Graph(
        scenario.parse({"format": 1, "name": "bank", "nodes": {"eeg": {"type": "source"}, **nodes}}, "bank"), {}
    )
    starts = iter(range(0, 2**62, BLOCK))

    def ours() -> None:
        for block in data:
            list(graph.feed(Signal(block, next(starts), SFREQ, names, missing)))

    # SciPy gets the layout that suits it: time innermost.
    rows = np.ascontiguousarray(data.swapaxes(1, 2))
    sections = [signal.butter(4, band, "bandpass", fs=SFREQ, output="sos") for band in bands]
    states = [signal.sosfilt_zi(sos)[:, None, :] * rows[0, :, :1] for sos in sections]

    def scipys() -> None:
        for block in rows:
            for number, sos in enumerate(sections):
                _, states[number] = signal.sosfilt(sos, block, zi=states[number])

    seconds, peer = median_seconds(ours, scipys)
    last: Any = graph.nodes[str(bands[-1])]
    (filtered,) = last.on_signal(Signal(data[0], next(starts), SFREQ, names, missing))
    expected = signal.sosfilt(sections[-1], rows[0], zi=states[-1])[0].T
    difference = np.abs(filtered.data - expected).max() / np.abs(expected).max()
    return {"speedup": peer / seconds, "seconds": seconds, "difference": difference}


def _handball_load() -> float:
    """The share of one core that the trained motor-imagery scenario takes, over a simulated game's EEG."""
    with scratch_stack() as stack:
        run = wait_for(stack, {"game": "handball", "headless": True})
        recording = read(stack.config.data / "recordings" / run["recording"])
        graph = Graph.from_model(Model.load(stack.config.data / "models" / f"{run['model']}.model"), {})
    began = time.process_time()
    list(offline.run(graph, recording, chunk_size=round(recording.sfreq / 16)))
    return 100 * (time.process_time() - began) / (recording.n_samples / recording.sfreq)
