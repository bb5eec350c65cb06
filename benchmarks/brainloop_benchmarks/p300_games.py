"""Repetitions per target in Brain Invaders: on a person's recording, and for simulated players alone and together."""

from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from brainloop_benchmarks._p300 import auc, pair, path_of
from brainloop_benchmarks._stack import play
from brainloop_cli.progress import progress_bar
from brainloop_cli.supervisor import Supervisor, local_config
from brainloop_processing import offline, scenario

SEEDS = range(1, 6)
SIMULATED = {
    "first_alone": {"levels": 9, "simulator.person": 1},
    "second_alone": {"levels": 9, "simulator.person": 2},
    "together": {"players": 2},
}
SIMULATED_SEEDS = range(1, 3)


def run() -> dict[str, Any]:
    train, test = pair("invaders2012")
    models = {
        name: offline.train(scenario.load("p300"), {"decoder": name}, [train])
        for name in ("mdm", "xdawn-mdm", "ensemble")
    }
    figures: dict[str, Any] = {"human_auc": {name: auc(offline.predict(model, test)) for name, model in models.items()}}
    file = path_of("invaders2012", "test").resolve()
    source = {"driver": "replay", "settings": {"file": file.name}}
    with (
        TemporaryDirectory() as folder,
        Supervisor(local_config(None, None, Path(folder), file.parent)) as stack,
        progress_bar("Playing", len(SEEDS) + len(SIMULATED) * len(SIMULATED_SEEDS)) as bar,
    ):

        def games(seeds: range, **request: Any) -> dict[str, Any]:
            counts = []
            for seed in seeds:
                counts += play(stack, game="brain-invaders", seed=seed, record=False, **request)["repetitions"]
                bar.advance(1)
            won = [count for count in counts if count]
            return {
                "targets_by_repetitions": dict(Counter(map(str, counts))),
                "within_three": sum(count <= 3 for count in won) / len(counts),
                "mean_repetitions_when_won": sum(won) / max(len(won), 1),
            }

        stack.api.call("PUT", "/models/human", models["ensemble"].to_bytes())
        figures["human_games"] = games(SEEDS, model="human", sources=[source])
        figures["simulated"] = {name: games(SIMULATED_SEEDS, settings=chosen) for name, chosen in SIMULATED.items()}
    return figures
