"""How far tags land from their true samples, and what that costs a P300 decoder."""

import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from brainloop import Bus, Code, Event, Stim
from brainloop.errors import BrainloopError
from brainloop_acquisition.driver import Context
from brainloop_acquisition.drivers.simulator import Simulator
from brainloop_benchmarks._links import METHODS, SFREQ, errors
from brainloop_benchmarks._stack import scratch_stack
from brainloop_cli.progress import Bar, progress_bar
from brainloop_processing import offline, scenario
from brainloop_recordings import Marker, Recording

LINKS = ("usb", "burst")
DRIFTS_PPM = (50, -50, 1700, -1700)
SETTLE_SECONDS = 30
VIRTUAL_SECONDS = 3600
LIVE_SECONDS = 60
PEOPLE = (1, 2, 3)
FLASHES = 720


def run() -> dict[str, Any]:
    with progress_bar("Measuring") as bar:
        virtual = {link: {method: _virtual(method, link, bar) for method in METHODS} for link in LINKS}
        auc = _p300_auc(bar)
        live = _live(bar)
    return {
        "usb_sd_ms": virtual["usb"]["fit"]["sd_ms"],
        "burst_sd_ms": virtual["burst"]["fit"]["sd_ms"],
        "live_sd_ms": live["sd_ms"],
        **virtual,
        "live": live,
        "p300_auc": auc,
    }


def _virtual(method: str, link: str, bar: Bar) -> dict[str, float]:
    """The worst of each figure over the drifts."""
    runs = []
    for seed, ppm in enumerate(DRIFTS_PPM):
        bar.show(f"An hour of {link}, by {method}", seed, len(DRIFTS_PPM))
        tags = np.sort(np.random.default_rng([1, seed]).uniform(SETTLE_SECONDS, VIRTUAL_SECONDS, 10_000))
        runs.append(1000 * errors(method, link, ppm, tags, seed))
    return {
        "sd_ms": max(float(error.std()) for error in runs),
        "mean_ms": max((float(error.mean()) for error in runs), key=abs),
        "max_ms": max(float(np.abs(error).max()) for error in runs),
    }


def _p300_auc(bar: Bar) -> dict[str, Any]:
    """Simulated people, each trained and tested on tags that carry a method's errors."""
    conditions = [(link, method) for link in LINKS for method in METHODS]
    exact, scores = [], []
    for person in PEOPLE:
        bar.show("Decoding with those errors", person - 1, len(PEOPLE))
        sessions = {seed: _oddball(person, seed) for seed in (2 * person, 2 * person + 1)}
        exact.append(_auc(*sessions.values()))
        scores.append([_auc(*(_mistimed(sessions[seed], *each, seed) for seed in sessions)) for each in conditions])
    figures: dict[str, Any] = {"exact": float(np.mean(exact))}
    for (link, method), auc in zip(conditions, np.mean(scores, axis=0).tolist(), strict=True):
        figures.setdefault(link, {})[method] = {"auc": auc, "cost": figures["exact"] - auc}
    return figures


def _oddball(person: int, seed: int) -> Recording:
    rng = np.random.default_rng(seed)
    times = 2 + np.cumsum(rng.uniform(0.12, 0.32, FLASHES))
    codes = rng.permutation(np.where(np.arange(FLASHES) % 6, Code.NON_TARGET, Code.TARGET)).tolist()
    settings = Simulator.Settings.model_validate({"person": person, "drift_ppm": 0})
    simulator = Simulator(settings, Context(lambda: 0.0, seed, 1, Path()))
    names, simulator.origin = simulator.open().ch_names, 0.0
    for code, at in zip(codes, times.tolist(), strict=True):
        simulator.observe(Stim(code=code, time=at))
    data = np.vstack([simulator.take(round(SFREQ)).data for _ in range(round(times[-1]) + 3)])
    markers = [Marker(at * SFREQ, str(code)) for code, at in zip(codes, times.tolist(), strict=True)]
    return Recording("simulated", data, SFREQ, names, ["eeg"] * len(names), markers)


def _mistimed(recording: Recording, link: str, method: str, seed: int) -> Recording:
    samples = np.array([marker.sample for marker in recording.markers])
    samples += SFREQ * errors(method, link, DRIFTS_PPM[seed % 4], samples / SFREQ + SETTLE_SECONDS, seed)
    markers = [replace(marker, sample=at) for marker, at in zip(recording.markers, samples.tolist(), strict=True)]
    return replace(recording, markers=sorted(markers, key=lambda marker: marker.sample))


def _auc(train: Recording, test: Recording) -> float:
    from sklearn.metrics import roc_auc_score

    scores = offline.predict(offline.train(scenario.load("p300"), {}, [train]), test)
    return float(roc_auc_score([each.event.code == Code.TARGET for each in scores], [each.score for each in scores]))


def _live(bar: Bar) -> dict[str, Any]:
    """Four amplifiers at once through the real services. A sample's true time is its index over the true rate."""
    sources = [{"driver": "simulator", "settings": {"drift_ppm": ppm, "link_delay": 0.003}} for ppm in DRIFTS_PPM]
    rates = {f"p{number}": SFREQ * (1 + ppm * 1e-6) for number, ppm in enumerate(DRIFTS_PPM, start=1)}
    offsets: dict[str, list[float]] = {stream: [] for stream in rates}
    with scratch_stack() as stack, Bus(str(stack.config.bus), name="bench") as bus:
        bus.subscribe("event")
        stack.api.call("POST", "/runs", {"sources": sources, "settings": {"tagging.tcp": "off"}})
        began, sent = bus.now(), 0
        while (elapsed := bus.now() - began) < SETTLE_SECONDS + LIVE_SECONDS:
            bar.show("Tagging in real time", elapsed, SETTLE_SECONDS + LIVE_SECONDS)
            if elapsed > SETTLE_SECONDS:
                bus.publish(Stim(code=Code.BEEP, time=bus.now()))
                sent += 1
            time.sleep(0.11)
        for _ in range(sent * len(rates)):
            if not isinstance(event := bus.receive(timeout=10), Event):
                raise BrainloopError("Some tags never became events. Run the benchmark on a quieter machine.")
            offsets[event.stream].append(event.sample / rates[event.stream] - event.time)
    return {"sd_ms": max(1000 * float(np.std(each)) for each in offsets.values()), "tags": sent}
