"""Handball, Use-the-Force and Neurofeedback by the simulated player, with and without a response."""

from statistics import mean
from typing import Any

from brainloop_benchmarks._stack import play, scratch_stack
from brainloop_cli.progress import progress_bar

GAMES = ("handball", "use-the-force", "neurofeedback")
SEEDS = range(3)
RESPONSES = {"human": 1, "no_response": 0}


def run() -> dict[str, Any]:
    figures: dict[str, Any] = {game: {} for game in GAMES}
    with scratch_stack() as stack, progress_bar("Playing", len(GAMES) * len(RESPONSES) * len(SEEDS)) as bar:
        for game in GAMES:
            for name, response in RESPONSES.items():
                rates = []
                for seed in SEEDS:
                    result = play(stack, game=game, seed=seed, settings={"simulator.response": response})
                    rates.append(result["success_rate"])
                    bar.advance(1)
                figures[game][name] = {"mean_success_rate": mean(rates), "success_rates": rates}
    return figures
