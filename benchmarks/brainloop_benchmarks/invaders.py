"""Whole games of Brain Invaders by the simulated player, over many seeds."""

import time
from statistics import mean, median
from typing import Any

from brainloop_benchmarks._stack import play, scratch_stack
from brainloop_cli.progress import progress_bar

SEEDS = range(1, 11)
CONDITIONS: dict[str, dict[str, Any]] = {
    "calibrated": {},
    "adaptive": {"mode": "adaptive"},
    "no_response": {"simulator.response": 0},
}


def run() -> dict[str, Any]:
    figures = {}
    with scratch_stack() as stack, progress_bar("Playing", len(CONDITIONS) * len(SEEDS)) as bar:
        for name, settings in CONDITIONS.items():
            rates, seconds = [], []
            for seed in SEEDS:
                began = time.monotonic()
                rates.append(play(stack, game="brain-invaders", seed=seed, settings=settings)["success_rate"])
                seconds.append(time.monotonic() - began)
                bar.advance(1)
            figures[name] = {
                "games": len(rates),
                "mean_success_rate": mean(rates),
                "games_at_0.9_or_more": sum(rate >= 0.9 for rate in rates),
                "median_seconds": median(seconds),
            }
    return figures
