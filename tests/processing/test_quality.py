"""The signal check, on electrodes with known faults."""

import numpy as np
import pytest
from simulated import p300_recording

from brainloop_processing import offline
from brainloop_processing.graph import Graph
from brainloop_processing.items import Notice
from brainloop_processing.scenario import load
from brainloop_recordings import Recording

MICROVOLT = 1e-6


def check(recording, chunk_size=None):
    items = offline.run(Graph(load("signal-check"), {}), recording, chunk_size)
    return [item.message for item in items if isinstance(item, Notice) and item.message.type == "quality"]


def faulty_cap(sfreq):
    rng, times = np.random.default_rng(0), np.arange(round(6 * sfreq)) / sfreq
    eeg = 10 * np.sin(2 * np.pi * 10 * times) + rng.normal(0, 3, len(times))
    channels = {
        "good": eeg,
        "good with an offset and a drift": eeg + 250_000 + 500 * times,
        "good with a blink": eeg + 400 * np.exp(-(((times - 2.2) / 0.08) ** 2)),
        "good in coarse steps": np.round(eeg / 12) * 12,
        "flat": 0 * times,
        "flat with the amplifier's noise": rng.normal(0, 0.2, len(times)),
        "flat for want of values": np.nan * times,
        "saturated at the rail": 187_500 + 0 * times,
        "saturated at each swing": np.clip(eeg + 6000 * np.sin(2 * np.pi * 0.7 * times), -3200, 3200),
        "noisy": 12 * eeg,
        "mains at 50": eeg + 100 * np.sin(2 * np.pi * 50 * times),
        "mains at 60": eeg + 100 * np.sin(2 * np.pi * 60 * times),
    }
    data = np.column_stack(list(channels.values())) * MICROVOLT
    return Recording("cap", data, sfreq, list(channels), ["eeg"] * len(channels), [])


@pytest.mark.parametrize("sfreq", [125, 250, 1000.3])
def test_each_fault_is_named_whatever_the_rate_and_the_chunks(sfreq):
    readings = check(faulty_cap(sfreq))
    assert len(readings) >= 4
    for reading in readings:
        assert reading.verdicts == [name.split()[0] for name in reading.ch_names]
    assert readings[-1].amplitude[0] == pytest.approx(10 / 2**0.5 * MICROVOLT, rel=0.25)
    assert readings[-1].hum[-2] == pytest.approx(100 / 2**0.5 * MICROVOLT, rel=0.25)
    assert [one.verdicts for one in check(faulty_cap(sfreq), 7)] == [one.verdicts for one in readings]


def test_hum_is_unknown_at_a_rate_that_cannot_show_it():
    assert set(check(faulty_cap(64))[-1].hum) == {None}


def test_the_simulated_cap_is_good():
    readings = check(p300_recording(3, seed=1, sfreq=256))
    assert {verdict for reading in readings for verdict in reading.verdicts} == {"good"}
