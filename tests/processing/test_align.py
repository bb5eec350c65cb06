import numpy as np
import pytest

from brainloop_processing import scenario
from brainloop_processing.graph import Graph
from brainloop_processing.items import Signal
from brainloop_processing.nodes.align import Align


def chunks(stream, sfreq, ppm, begins, seconds, size):
    """One wave of 10 Hz, as an amplifier with a clock of its own samples it."""
    period = 1 / (sfreq * (1 + ppm * 1e-6))
    times = begins + np.arange(seconds * sfreq) * period
    data = np.sin(2 * np.pi * 10 * times)[:, None]
    return [
        Signal(rows, at, sfreq, ["Cz"], np.zeros(len(rows)), stream, times[at], period)
        for at in range(0, len(data), size)
        for rows in [data[at : at + size]]
    ]


def aligned(*streams):
    node = Align(Align.Settings())
    arriving = sorted((chunk for stream in streams for chunk in stream), key=lambda c: c.time + len(c.data) * c.period)
    out = [signal for chunk in arriving for signal in node.on_signal(chunk)]
    assert [signal.start for signal in out] == [0, *(signal.stop for signal in out[:-1])]
    assert out[0].ch_names == ["Cz", "p2:Cz"]
    return np.vstack([signal.data for signal in out]), np.concatenate([signal.missing for signal in out])


def test_two_clocks_and_rates_give_one_signal_whatever_the_chunks():
    data, missing = aligned(chunks("p1", 512, 1700, 0.0, 20, 32), chunks("p2", 250, -1700, 0.3, 20, 7))
    again, _ = aligned(chunks("p1", 512, 1700, 0.0, 20, 100), chunks("p2", 250, -1700, 0.3, 20, 125))
    assert set(missing[:150]) == {0.5} and not missing[160:].any()
    assert np.abs(data[160:, 0] - data[160:, 1]).max() < 1e-3
    assert again[:10_000] == pytest.approx(data[:10_000], abs=1e-9)


def test_a_stream_that_stops_counts_as_missing_and_holds_up_no_other():
    _, missing = aligned(chunks("p1", 512, 0, 0.0, 10, 32), chunks("p2", 512, 0, 0.0, 3, 32))
    assert len(missing) >= 7.9 * 512 and set(missing[3 * 512 :]) == {0.5}


def test_a_scenario_can_link_both_streams():
    nodes = {
        "one": {"type": "source"},
        "two": {"type": "source", "settings": {"stream": "p2"}},
        "both": {"type": "align", "inputs": {"signal": ["one", "two"]}},
    }
    assert set(Graph(scenario.parse({"format": 1, "name": "pair", "nodes": nodes}, "It"), {}).sources) == {"one", "two"}
