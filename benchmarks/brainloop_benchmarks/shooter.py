"""Whole games of the SSVEP shooter by the simulated player, over several seeds and heads."""

from statistics import mean, median
from typing import Any

from brainloop_benchmarks._stack import play, scratch_stack
from brainloop_cli.progress import progress_bar

SEEDS = range(1, 4)
CONDITIONS: dict[str, dict[str, Any]] = {
    **{decoder: {"decoder": decoder} for decoder in ("cca-riemann", "riemann", "csp-lda", "fbcca")},
    "no_response": {"simulator.response": 0},
}


def run() -> dict[str, Any]:
    figures = {}
    with scratch_stack() as stack, progress_bar("Playing", len(CONDITIONS) * len(SEEDS)) as bar:
        for name, settings in CONDITIONS.items():
            results = []
            for seed in SEEDS:
                wanted = settings | {"simulator.person": seed}
                results.append(play(stack, game="ssvep-shooter", seed=seed, settings=wanted))
                bar.advance(1)
            times = [seconds for result in results for seconds in result["seconds"] if seconds is not None]
            figures[name] = {
                "games": len(results),
                "mean_success_rate": mean(result["success_rate"] for result in results),
                "lowest_success_rate": min(result["success_rate"] for result in results),
                "median_seconds_a_hit": median(times) if times else None,
            }
    return figures
