"""The services' memory over two hours of adaptive play in virtual time."""

from typing import Any

import numpy as np

from brainloop_benchmarks._rig import extra, generic_model, repetition, rig
from brainloop_cli.progress import progress_bar

MINUTES = (10, 30, 60, 90, 120)
FOLLOWERS = ["tagging", "processing", "recorder"]


def run() -> dict[str, Any]:
    psutil, model, rng = extra("psutil"), generic_model(), np.random.default_rng(0)
    with rig(*FOLLOWERS, "acquisition") as services, progress_bar("Playing", 60 * MINUTES[-1]) as bar:
        services.start(virtual=True, game="outside", model=model, scenario_settings={"mode": "adaptive"})
        bus, now, decisions = services.bus, 0.0, 0
        bus.subscribe("decision")
        memory: dict[str, list[float]] = {name: [] for name in services.processes}
        for minute in MINUTES:
            while now < 60 * minute:
                stims = repetition(now + 0.8, rng)
                for stim in stims:
                    bus.publish(stim)
                now = (stims[-1].time or 0) + 1
                bus.request("acquisition", "advance", until=now, timeout=120)
                bus.settle(FOLLOWERS)
                decisions += bus.receive(0) is not None
                bar.show("Playing", now, 60 * MINUTES[-1])
            for name, process in services.processes.items():
                memory[name].append(round(psutil.Process(process.pid).memory_info().rss / 1e6, 1))
    totals = np.sum(list(memory.values()), axis=0).round(1).tolist()
    return {
        "minutes": MINUTES,
        "total_mb": totals,
        "growth_mb": totals[-1] - totals[1],
        "mb": memory,
        "decisions": decisions,
    }
