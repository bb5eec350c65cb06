"""Some real services on a bus of their own, with the benchmark in the place of the others."""

import subprocess
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from brainloop import BrainloopError, Bus, Code, Stim
from brainloop.errors import NoAnswer
from brainloop.messages import Run, Source
from brainloop_cli.supervisor import local_config, spawn


@dataclass
class Rig:
    bus: Bus
    processes: dict[str, subprocess.Popen[bytes]]

    def start(self, **fields: Any) -> Run:
        services = [name for name in self.processes if name != "bus"]
        run = Run(id="benchmark", sources=[Source(stream="p1", driver="simulator")], services=services, **fields)
        for name in services:
            self.bus.request(name, "start", run=run, timeout=120)
        return run


@contextmanager
def rig(*services: str) -> Iterator[Rig]:
    with TemporaryDirectory() as folder, ExitStack() as running:
        config = local_config(None, None, Path(folder))
        # Leaving a process's context closes its standard input, which ends it.
        processes = {name: running.enter_context(spawn(name, config)) for name in ("bus", *services)}
        bus = running.enter_context(Bus(str(config.bus), timeout=60))
        for name in services:
            _wait_for(bus, name)
        yield Rig(bus, processes)


def _wait_for(bus: Bus, service: str) -> None:
    for _ in range(240):
        with suppress(NoAnswer):
            return bus.request(service, "ping", timeout=0.25)
    raise BrainloopError(f"The {service} service did not start. Its message above gives the cause.")


def repetition(start: float, rng: np.random.Generator) -> list[Stim]:
    """The tags of one repetition of Brain Invaders, as a trial of its own."""
    from brainloop_games.oddball import Timing, draw_groups

    stims = [Stim(code=Code.TRIAL_START, time=start), Stim(code=Code.SEGMENT_START, time=start)]
    for group in draw_groups(6, rng):
        stims.append(Stim(code=Code.TARGET if 0 in group else Code.NON_TARGET, time=start, items=group))
        start += 0.1 + Timing(0.1, 0.1, 0.02, 0.5).draw_gap(rng)
    return [*stims, Stim(code=Code.SEGMENT_STOP, time=start)]


def generic_model() -> bytes:
    from brainloop_benchmarks._stack import scratch_stack, wait_for

    with scratch_stack() as stack:
        settings = {"levels": 0, "simulator.strangers": True}
        run = wait_for(stack, {"game": "brain-invaders", "headless": True, "record": False, "settings": settings})
        return (stack.config.data / "models" / f"{run['model']}.model").read_bytes()


def extra(module: str) -> Any:
    from importlib import import_module

    try:
        return import_module(module)
    except ImportError as error:
        raise BrainloopError(f"This benchmark needs {module}. Install brainloop with the extra [bench].") from error
