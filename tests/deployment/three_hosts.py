"""Runs inside the hub's network namespace: spreads a stack over three hosts, plays, and prints what it saw as JSON."""

import json
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import httpx
import numpy as np
from stacks import PATIENCE, of_type, receive_until, serving, wait_until

from brainloop import Bus, Code, Decision, Event, Samples
from brainloop.keyring import Keyring
from brainloop.messages import Heartbeat, Schedule
from brainloop_recordings import read

HUB = "10.77.0.1"
HOSTS = {"hub": ("bus", "gateway", "processing", "recorder"), "booth": ("acquisition", "tagging"), "screen": ("games",)}
CLOCKS = {"hub": 0, "booth": 7, "screen": 19}
TRUE_RATE = 512 * (1 + 50e-6)
SETTLING_SECONDS = 10
PARTITION_SECONDS = 10


def is_choice(message):
    return isinstance(message, Decision) and message.item is not None


def start_services(running, prefix, folder):
    for host, services in HOSTS.items():
        enter = ["ip", "netns", "exec", f"{prefix}-{host}", "unshare", "--time", f"--monotonic={CLOCKS[host]}"]
        for service in services:
            flags = ["--bus", HUB, "--keys", folder / "keys", "--data", folder / host]
            flags += ["--listen", HUB] if service in ("bus", "gateway") else []
            running.enter_context(serving(service, *flags, prefix=enter, stdout=2))


def tag_errors(messages, began):
    """The amplifier takes its samples at an even, known rate, and this process's clock is the bus's."""
    offsets = [(beat.time, beat.clock_offset) for beat in of_type(Heartbeat, messages) if beat.service == "games"]
    flashes = [event for event in of_type(Event, messages) if event.code in (Code.TARGET, Code.NON_TARGET)]
    flashes = [event for event in flashes if event.time > began + SETTLING_SECONDS]
    stamps = np.array([event.time for event in flashes])
    true_times = stamps - (np.interp(stamps, *np.transpose(offsets)) + CLOCKS["screen"])
    return np.array([event.sample for event in flashes]) / TRUE_RATE - true_times


def main(prefix, folder):
    keyring = Keyring(folder / "keys")
    keyring.create()
    with ExitStack() as running:
        start_services(running, prefix, folder)
        bus = running.enter_context(Bus(HUB, key=keyring.client_file(), timeout=PATIENCE))
        bus.subscribe("heartbeat")
        headers = {"Authorization": f"Bearer {keyring.token()}"}
        api = httpx.Client(base_url=f"http://{HUB}:8300", headers=headers, timeout=PATIENCE, trust_env=False)
        receive_until(bus, lambda message: isinstance(message, Heartbeat) and message.service == "gateway")
        wait_until(lambda: api.get("/readyz").is_success)
        request = {
            "game": "brain-invaders",
            "headless": True,
            "speed": "real",
            "seed": 1,
            "settings": {"mode": "adaptive"},
        }
        api.post("/api/v1/runs", json=request).raise_for_status()
        began = bus.now()
        bus.subscribe("event", "eeg", "decision", "schedule")
        before = receive_until(bus, lambda message: is_choice(message) and message.time > began + 2 * SETTLING_SECONDS)

        subprocess.run(["ip", "link", "set", "booth", "nomaster"], check=True)
        cut = time.monotonic()
        during = receive_until(bus, lambda _: time.monotonic() > cut + PARTITION_SECONDS)
        subprocess.run(["ip", "link", "set", "booth", "master", "lab"], check=True)
        after = receive_until(bus, lambda message: is_choice(message) and message.time > cut + PARTITION_SECONDS)
        run = api.post("/api/v1/runs/current/stop").json()

    recording = read(folder / "hub" / "recordings" / run["recording"])
    blocks = of_type(Samples, before + during + after)
    sent, errors = np.vstack([block.data for block in blocks]), tag_errors(before, began)
    stored = recording.data[blocks[0].index :][: len(sent)]
    facts = {
        "tags": len(errors),
        "tag_sd_ms": 1000 * errors.std(),
        "offsets": {beat.service: beat.clock_offset for beat in of_type(Heartbeat, before)},
        "paused": sorted({schedule.paused for schedule in of_type(Schedule, during) if schedule.paused}),
        "recording_is_whole": bool(np.isfinite(recording.data).all() and np.array_equal(stored, sent)),
        "recorded_seconds": recording.n_samples / recording.sfreq,
    }
    print(json.dumps(facts))


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
