"""An amplifier whose true times are known, behind a USB or a lumpy link, and the ways to place tags on it."""

from collections.abc import Iterator

import numpy as np

from brainloop.messages import Event, Samples, Stim
from brainloop_acquisition import drift
from brainloop_acquisition.driver import Block
from brainloop_acquisition.timeline import Timeline
from brainloop_tagging.placement import Placer

SFREQ = 512.0
BLOCK = 32
METHODS = ("fit", "arrival", "openvibe")


def arrivals(link: str, ready: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """When blocks arrive that were complete at `ready`."""
    if link == "burst":
        lumps = np.cumsum(rng.uniform(0.4, 0.6, round(ready[-1] / 0.4) + 2))
        return (lumps + rng.exponential(0.003, len(lumps)))[np.searchsorted(lumps, ready)]
    stalls = np.where(rng.random(len(ready)) < 0.01, rng.uniform(0, 0.1, len(ready)), 0)
    return np.maximum.accumulate(ready + rng.exponential(0.003, len(ready)) + stalls)  # No block overtakes.


def published(method: str, times: np.ndarray, arrived: np.ndarray) -> Iterator[Samples]:
    """The blocks on the bus. Each sample's value is its true time, so it can be read off wherever a tag lands."""
    timeline = Timeline(SFREQ)
    correction = drift.MODES.get(method, drift.Keep)(SFREQ)
    for data, arrival in zip(times.reshape(-1, BLOCK, 1), arrived.tolist(), strict=True):
        if method == "arrival":
            first, timeline.next_index = timeline.next_index, timeline.next_index + BLOCK
            time = arrival - (BLOCK - 1) / SFREQ
            yield Samples(stream="p1", index=first, time=time, period=1 / SFREQ, raw_time=arrival, data=data)
            continue
        for block, first, time, period, raw_time in timeline.add(Block(data), arrival):
            samples = Samples(stream="p1", index=first, time=time, period=period, raw_time=raw_time, data=block.data)
            yield from (message for message in correction.correct(samples) if isinstance(message, Samples))


def errors(method: str, link: str, ppm: float, tags: np.ndarray, seed: int = 0) -> np.ndarray:
    """For each tag, the true time of the sample that it lands on, less its own, in seconds."""
    rate = SFREQ * (1 + ppm * 1e-6)
    times = np.arange(round((tags[-1] + 3) * rate / BLOCK) * BLOCK) / rate
    arrived = arrivals(link, times[BLOCK - 1 :: BLOCK], np.random.default_rng(seed))
    placer, waiting = Placer("p1"), tags.tolist()[::-1]
    landed: list[Event] = []
    indices, truths = [], []
    for samples in published(method, times, arrived):
        while waiting and waiting[-1] <= samples.raw_time:
            landed += placer.add_stim(Stim(code=1, time=waiting.pop()))
        landed += placer.add_samples(samples)
        indices.append(samples.index + np.arange(len(samples.data)))
        truths.append(samples.data[:, 0])
    positions = [event.sample for event in sorted(landed, key=lambda event: event.time)]
    return np.interp(positions, np.concatenate(indices), np.concatenate(truths)) - tags
