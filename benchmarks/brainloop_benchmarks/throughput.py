"""512 channels from the simulator, filtered and recorded, with eight more subscribers, on the whole stack."""

import multiprocessing
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from brainloop import Bus, Samples, Stream
from brainloop.keyring import Keyring
from brainloop_benchmarks._rig import extra
from brainloop_cli.progress import progress_bar
from brainloop_cli.supervisor import Supervisor, local_config

CHANNELS = [f"{row}{number}" for row in ("AF", "F", "FC", "C", "CP", "P", "PO", "O") for number in range(1, 65)]
SUBSCRIBERS = 8
SFREQ, SECONDS = 4000, 60
HIGHER_RATES, TRIAL_SECONDS = (6000, 8000, 12000, 16000), 20
MOST_LAG_SECONDS = 0.5
SCENARIO = b"""
format: 1
name: filter
nodes:
  eeg: {type: source}
  filter: {type: bandpass, settings: {band: [1, 20]}, inputs: {signal: eeg}}
"""


def run() -> dict[str, Any]:
    with progress_bar("Streaming", 2 + len(HIGHER_RATES)) as bar:
        plain = _stream(SFREQ, SECONDS, secure=False)
        bar.advance(1)
        curve = _stream(SFREQ, TRIAL_SECONDS, secure=True)
        highest = SFREQ if plain["holds"] else None
        for sfreq in HIGHER_RATES if highest else ():
            bar.advance(1)
            if not _stream(sfreq, TRIAL_SECONDS, secure=False)["holds"]:
                break
            highest = sfreq
    return plain | {"highest_sfreq": highest, "curve": curve}


def _stream(sfreq: int, seconds: float, secure: bool) -> dict[str, Any]:
    psutil = extra("psutil")
    with _stack(secure) as stack, _subscribers(stack) as (results, pids):
        stack.api.call("PUT", "/scenarios/filter", SCENARIO)
        source = {"driver": "simulator", "settings": {"sfreq": sfreq, "channels": CHANNELS, "drift_ppm": 0}}
        stack.api.call("POST", "/runs", {"scenario": "filter", "sources": [source]})
        family = [psutil.Process(pid) for pid in (*pids, *(process.pid for process in stack.processes.values()))]
        began, cpu = time.monotonic(), -sum(sum(process.cpu_times()[:2]) for process in family)
        time.sleep(seconds)
        cpu += sum(sum(process.cpu_times()[:2]) for process in family)
        elapsed, services = time.monotonic() - began, stack.api.call("GET", "/services")
        run = stack.api.call("POST", "/runs/current/stop")
        counts, ends, lags = zip(*(results.get(timeout=300) for _ in pids), strict=True)
        from brainloop_recordings import read

        recorded = read(stack.config.data / "recordings" / run["recording"]).data[:, 0]
        sent = max(ends)
        lost = sum(sent - count for count in counts) + sent - int((recorded == recorded).sum())
        lost += sum(service["lost"] for service in services) * 32
    # A source that cannot keep up sends too few samples, with times that look fresh.
    lag = max(*lags, elapsed - sent / sfreq, *(service["latency"] or 0 for service in services))
    return {
        "lost_samples": lost,
        "samples": sent,
        "lag_s": lag,
        "cpu_percent": 100 * cpu / elapsed,
        "holds": lost == 0 and lag < MOST_LAG_SECONDS,
    }


@contextmanager
def _stack(secure: bool) -> Iterator[Supervisor]:
    with TemporaryDirectory() as folder:
        keyring = Keyring(Path(folder, "keys"))
        keyring.create()
        with Supervisor(
            replace(local_config(None, None, Path(folder)), keys=keyring.folder if secure else None)
        ) as stack:
            yield stack


@contextmanager
def _subscribers(stack: Supervisor) -> Iterator[tuple[Any, list[Any]]]:
    context = multiprocessing.get_context("spawn")
    results = context.Queue()
    arguments = (str(stack.config.bus), stack.config.key, results)
    processes = [context.Process(target=_subscribe, args=arguments, daemon=True) for _ in range(SUBSCRIBERS)]
    try:
        for process in processes:
            process.start()
        for _ in processes:
            results.get(timeout=120)
        yield results, [process.pid for process in processes]
    finally:
        for process in processes:
            process.terminate()


def _subscribe(address: str, key: Path | None, results: Any) -> None:
    count, end, lag = 0, 0, 0.0
    with Bus(address, key=key, timeout=60) as bus:
        bus.subscribe("eeg.p1", "stream.p1")
        results.put("ready")
        for message in bus:
            if isinstance(message, Samples):
                count, end = count + len(message.data), message.index + len(message.data)
                lag = bus.now() - message.raw_time
            elif isinstance(message, Stream) and message.ended:
                return results.put((count, end, lag))
