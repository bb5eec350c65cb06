"""The latency of live commands, alone and then beside an evaluation and the operator's polling."""

import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from brainloop import Bus
from brainloop_benchmarks._stack import play, scratch_stack

SECONDS = 15
POLL_SECONDS = 1.0
SCENARIO = {"scenario": "ssvep", "settings": {"decoder": "fbcca", "frequencies": [6, 10, 15]}, "record": False}


def run() -> dict[str, Any]:
    with scratch_stack() as stack:
        call = stack.api.call
        play(stack, game="brain-invaders", record=True, settings={"levels": 0, "calibration_repetitions": 64})
        recordings = [entry["name"] for entry in call("GET", "/recordings")]
        call("POST", "/runs", SCENARIO)
        with Bus(str(stack.config.bus)) as bus:
            bus.subscribe("control")
            bus.receive(timeout=60)
            alone = _latencies(bus)
            job = call("POST", "/jobs", {"action": "evaluate", "scenario": "p300", "recordings": recordings})
            with ThreadPoolExecutor(1) as pool:
                beside = pool.submit(_latencies, bus)
                while not beside.done():
                    *_, job = [call("GET", route) for route in ("/runs", "/services", f"/jobs/{job['id']}")]
                    time.sleep(POLL_SECONDS)
        return {"alone": alone, "beside": beside.result(), "job_at_the_end": job["state"]}


def _latencies(bus: Bus) -> dict[str, float]:
    import numpy as np

    while bus.receive(timeout=0):
        pass
    found, end = [], time.monotonic() + SECONDS
    while time.monotonic() < end:
        if message := bus.receive(timeout=1):
            found.append((bus.now() - vars(message)["time"]) * 1000)
    return {"n": len(found), "median_ms": float(np.median(found)), "p95_ms": float(np.percentile(found, 95))}
