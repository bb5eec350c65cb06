"""From publishing a repetition's last needed sample until a subscriber holds the decision; adaptation on.

The real tagging, processing and recorder run. This process is the amplifier, the game and the subscriber. It hurries
through the flashes, and sends the blocks around each decision at their real pace.
"""

import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from brainloop import Bus, Samples, Stream
from brainloop_acquisition.driver import Context
from brainloop_acquisition.drivers.simulator import Simulator
from brainloop_benchmarks._rig import generic_model, repetition, rig
from brainloop_cli.progress import progress_bar

RUNS = 3
REPETITIONS = 100
SFREQ, BLOCK = 512, 32
FOLLOWERS = ["tagging", "processing", "recorder"]


def run() -> dict[str, Any]:
    model, runs = generic_model(), np.zeros((RUNS, REPETITIONS))
    with progress_bar("Deciding", RUNS * REPETITIONS) as bar:
        for seed in range(RUNS):
            with rig(*FOLLOWERS) as services:
                # In real time, so that the journal is written.
                started = services.start(model=model, scenario_settings={"mode": "adaptive"})
                player = _Player(services.bus, started.id, seed)
                for number in range(REPETITIONS):
                    runs[seed, number] = player.play_repetition()
                    bar.advance(1)
    p50, p99 = np.median(np.percentile(runs, [50, 99], axis=1), axis=1) * 1000
    return {"p50_ms": p50, "p99_ms": p99, "max_ms": np.max(runs) * 1000, "runs": RUNS, "decisions": np.size(runs)}


class _Player:
    def __init__(self, bus: Bus, run: str, seed: int) -> None:
        self._bus = bus
        self._rng = np.random.default_rng(seed)
        self._simulator = Simulator(
            Simulator.Settings.model_validate({"drift_ppm": 0}), Context(bus.now, seed, 1, Path())
        )
        self._simulator.origin = 0.0
        self._origin = bus.now()
        names = self._simulator.open().ch_names
        bus.subscribe("decision")
        bus.publish(Stream(stream="p1", run=run, driver="simulator", sfreq=SFREQ, ch_names=names))

    def play_repetition(self) -> float:
        stims = repetition(self._simulator.generated / SFREQ + 0.8, self._rng)
        for stim in stims:
            self._simulator.observe(stim)
            self._bus.publish(replace(stim, time=None, stream="p1", sample=(stim.time or 0) * SFREQ))
        while self._simulator.generated / SFREQ < (stims[-2].time or 0) + 0.65:
            self._bus.publish(self._block())
        self._bus.settle(FOLLOWERS)
        time.sleep(BLOCK / SFREQ)
        while True:
            block = self._block()
            sent = time.perf_counter()
            self._bus.publish(block)
            if self._bus.receive(BLOCK / SFREQ):
                return time.perf_counter() - sent
            self._bus.settle(FOLLOWERS)  # A late decision must count against this block, not for the next.
            if self._bus.receive(0):
                return time.perf_counter() - sent
            time.sleep(BLOCK / SFREQ)

    def _block(self) -> Samples:
        index = self._simulator.generated
        start, data = self._origin + index / SFREQ, self._simulator.take(BLOCK).data
        return Samples(stream="p1", index=index, time=start, period=1 / SFREQ, raw_time=start, data=data)
