"""Source, 1-20 Hz filter and subscriber in three processes, in real time, beside ezmsg doing the same.

Ours is the real processing service behind the real broker. A block's latency runs from just before the source
publishes it until the subscriber holds all of it filtered.
"""

import json
import multiprocessing
import subprocess
import sys
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from brainloop import BrainloopError, Bus, Samples, Stream
from brainloop_benchmarks._rig import extra, rig
from brainloop_cli.progress import progress_bar

RUNS = 5
SFREQ, BLOCK, CHANNELS = 512, 32, 16
BLOCKS, WARM_UP = 332, 32
SCENARIO = {
    "format": 1,
    "name": "filter",
    "nodes": {
        "eeg": {"type": "source"},
        "filter": {"type": "bandpass", "settings": {"band": [1, 20]}, "inputs": {"signal": "eeg"}},
        "out": {"type": "bus-out", "inputs": {"signal": "filter"}},
    },
}


def run() -> dict[str, Any]:
    extra("ezmsg.sigproc")
    runs: dict[str, list[np.ndarray]] = {"ours": [], "ezmsg": []}
    with progress_bar("Streaming", 2 * RUNS) as bar:
        for _ in range(RUNS):
            for name, measure in (("ours", _ours), ("ezmsg", _ezmsg)):
                runs[name].append(np.percentile(measure()[WARM_UP:], [50, 99]) * 1000)
                bar.advance(1)
    ours, peer = (np.median(runs[name], axis=0) for name in runs)
    return {
        "p50_ratio": ours[0] / peer[0],
        "p99_ratio": ours[1] / peer[1],
        "p50_ms": ours[0],
        "p99_ms": ours[1],
        "ezmsg_p50_ms": peer[0],
        "ezmsg_p99_ms": peer[1],
        "runs": RUNS,
    }


def blocks() -> Iterator[tuple[float, np.ndarray]]:
    """Each block, after the seconds to wait for it."""
    data, start = np.random.default_rng(0).normal(0, 1e-5, (BLOCKS, BLOCK, CHANNELS)), time.monotonic() + 0.5
    for number, block in enumerate(data):
        yield max(start + number * BLOCK / SFREQ - time.monotonic(), 0), block


def _ours() -> np.ndarray:
    context = multiprocessing.get_context("spawn")
    with rig("processing") as services:
        bus, results = services.bus, context.Queue()
        run = services.start(scenario=SCENARIO)
        bus.subscribe("eeg.out-1")
        source = context.Process(target=_publish, args=(str(bus.address), run.id, results), daemon=True)
        source.start()
        received: list[float] = []
        while len(received) < BLOCKS:
            block, now = bus.receive(60), time.monotonic()
            if not isinstance(block, Samples):
                raise BrainloopError("The filtered signal stopped coming. The service's message above gives the cause.")
            if (block.index + len(block.data)) % BLOCK == 0:
                received.append(now)
        return np.subtract(received, results.get(timeout=60))


def _publish(address: str, run: str, results: Any) -> None:
    sent = []
    with Bus(address) as bus:
        names = [f"E{number}" for number in range(CHANNELS)]
        bus.publish(Stream(stream="p1", run=run, driver="benchmark", sfreq=SFREQ, ch_names=names))
        for number, (wait, data) in enumerate(blocks()):
            time.sleep(wait)
            sent.append(now := time.monotonic())
            bus.publish(Samples(stream="p1", index=number * BLOCK, time=now, period=1 / SFREQ, raw_time=now, data=data))
        time.sleep(BLOCK / SFREQ)
    results.put(sent)


def _ezmsg() -> np.ndarray:
    command = [sys.executable, "-m", "brainloop_benchmarks._ezmsg"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    if done.returncode or not done.stdout:
        raise BrainloopError(f"ezmsg failed: {done.stderr[-1000:]}")
    return np.array(json.loads(done.stdout))
