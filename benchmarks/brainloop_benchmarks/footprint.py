"""How long the command and the stack take to start, and what an idle stack costs."""

import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

from brainloop_benchmarks._rig import extra
from brainloop_cli.api import Api
from brainloop_cli.progress import progress_bar
from brainloop_cli.supervisor import local_config

RUNS = 3
SETTLING_SECONDS, IDLE_SECONDS = 6, 10
BRAINLOOP = str(Path(sys.executable).with_name("brainloop"))


def run() -> dict[str, Any]:
    rounds = []
    with progress_bar("Starting stacks", RUNS) as bar:
        for _ in range(RUNS):
            began = time.perf_counter()
            subprocess.run([BRAINLOOP, "--help"], check=True, capture_output=True)
            rounds.append({"help_s": time.perf_counter() - began} | _stack())
            bar.advance(1)
    return {key: median(figures[key] for figures in rounds) for key in rounds[0]} | {"runs": RUNS}


def _stack() -> dict[str, float]:
    psutil = extra("psutil")
    with TemporaryDirectory() as folder:
        config = local_config(None, None, Path(folder))
        flags = ["--port", str(config.http_port), "--bus-port", str(config.bus.port), "--data", folder]
        began = time.perf_counter()
        with subprocess.Popen([BRAINLOOP, "up", *flags], stdout=subprocess.PIPE) as up:
            try:
                assert up.stdout is not None and up.stdout.readline()
                figures = {"ready_s": time.perf_counter() - began}
                family = [psutil.Process(up.pid), *psutil.Process(up.pid).children(recursive=True)]
                time.sleep(SETTLING_SECONDS)
                before = _cpu_seconds(family)
                time.sleep(IDLE_SECONDS)
                figures["idle_cpu_percent"] = 100 * (_cpu_seconds(family) - before) / IDLE_SECONDS
                figures["idle_memory_mb"] = _megabytes(family)
                request = {
                    "game": "brain-invaders",
                    "headless": True,
                    "speed": "real",
                    "settings": {"mode": "adaptive"},
                }
                Api(config.url).call("POST", "/runs", request)
                time.sleep(IDLE_SECONDS)
                return figures | {"playing_memory_mb": _megabytes(family)}
            finally:
                up.terminate()


def _cpu_seconds(processes: list[Any]) -> float:
    return sum(sum(process.cpu_times()[:2]) for process in processes)


def _megabytes(processes: list[Any]) -> float:
    """Resident sizes added up, which counts shared libraries once for each process."""
    return sum(process.memory_info().rss for process in processes) / 1e6
