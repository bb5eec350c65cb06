"""The demo's generic model: one calibration on a crowd of simulated strangers."""

import hashlib
import json
from dataclasses import replace

from brainloop.errors import BrainloopError
from brainloop.messages import Run
from brainloop_gateway.planning import Planned


def crowd_run(planned: Planned) -> tuple[str, Run]:
    """The name of the model that an adaptive run needs, and the run that makes it."""
    run = planned.run
    if planned.calibration_only is None or any(source.driver != "simulator" for source in run.sources):
        raise BrainloopError(
            "Adaptive mode starts from a generic model. "
            "Make one with `brainloop train` over several people's recordings, and name it as the model."
        )
    settings = {key: value for key, value in run.scenario_settings.items() if key != "mode"}
    sources = [
        replace(source, service=run.sources[0].service, settings=montage | {"strangers": True})
        for source in run.sources
        for montage in [{key: value for key, value in source.settings.items() if key == "channels"}]
    ]
    recipe = json.dumps([run.game, run.scenario, settings, [source.settings for source in sources]], sort_keys=True)
    unused = {source.service for source in run.sources} - {sources[0].service}
    crowd = replace(
        run,
        id=f"{run.id}-generic",
        seed=1,
        subject=None,
        virtual=True,
        headless=True,
        record=False,
        tagging={},
        services=[name for name in run.services if name not in unused],
        sources=sources,
        scenario_settings=settings,
        game_settings=run.game_settings | planned.calibration_only,
    )
    return f"simulated-generic-{hashlib.sha256(recipe.encode()).hexdigest()[:8]}", crowd
