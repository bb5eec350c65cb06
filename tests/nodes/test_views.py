import json

import numpy as np
import pytest
from graphs import CAP_64, make, signal, sine

from brainloop import Code
from brainloop_benchmarks.dipoles import errors
from brainloop_processing.items import Epoch, Event


def frames(name, chunk, **settings):
    return [notice.message.data for notice in make(name, **settings).on_signal(chunk)]


def test_dipoles_of_another_head_model_are_found_within_two_centimetres():
    assert errors(count=20, seed=0).max() < 20


def test_64_channels_at_1_khz_are_thinned_and_keep_a_spike():
    data = np.random.default_rng(0).normal(0, 1e-5, (3000, 64))
    data[1234, 7] = 5e-4
    shown = frames("signal-view", signal(data, 1000.0, CAP_64))
    assert len(shown) == 30
    assert len(json.dumps(shown)) < len(json.dumps(data.tolist())) / 20
    high = np.vstack([frame["high"] for frame in shown])
    assert (high.shape, high[1234 // 20, 7]) == ((150, 64), 500)


@pytest.mark.parametrize("name", ["spectrum-view", "time-frequency-view"])
def test_spectra_peak_at_the_rhythm(name):
    shown = frames(name, signal(1e-5 * sine(17)))
    assert len(shown) == 15
    assert shown[-1]["freqs"][np.argmax(shown[-1]["curves"][0])] == 17


def test_a_scalp_map_places_what_it_knows():
    node, warnings = make("scalp-view"), []
    node.warn = warnings.append
    *_, last = node.on_signal(signal(np.outer(sine(10), [1, 9, 2, 3]) * 1e-6, names=["T3", "EOG", "fpz", "Cz.."]))
    shown = last.message.data
    assert shown["values"] == pytest.approx(np.array([1, 2, 3]) / np.sqrt(2), abs=0.01)
    np.testing.assert_allclose(shown["electrodes"], [[-1, 0, 0], [0, 1, 0], [0, 0, 1]], atol=0.25)
    assert len(warnings) == 1 and "EOG" in warnings[0]


def test_erps_are_averaged_by_class():
    node = make("erp-view", channels=["Pz"], start=-0.1)
    for at, (code, level, missing) in enumerate([(33285, 2, 0), (33286, 1, 0), (33285, 99, 1), (33285, 4, 0)]):
        data = np.array([[0, 0], [0, level * 1e-6]])
        shown = list(node.on_epochs(Epoch(data, 10.0, ["Cz", "Pz"], Event(Code(code), at, at), missing)))
    assert shown[0].message.data == {
        "times": [-0.1, 0],
        "names": ["Target", "NonTarget"],
        "counts": [2, 1],
        "curves": [[0, 3], [0, 1]],
        "errors": [[0, 1], [0, 0]],
    }
