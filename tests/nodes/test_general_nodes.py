"""What each general node computes."""

from collections import Counter

import numpy as np
import pytest
from graphs import make, signal, sine
from scipy.signal import periodogram

from brainloop import Code
from brainloop.errors import BrainloopError
from brainloop_processing.items import Control, Epoch, Event, Features, Score


def through(name, chunk, **settings):
    (result,) = make(name, **settings).on_signal(chunk)
    return result


@pytest.mark.parametrize(
    ("name", "settings", "passed", "stopped"),
    [
        ("lowpass", {"frequency": 20}, [5], [80]),
        ("highpass", {"frequency": 20}, [80], [5]),
        ("notch", {"harmonics": 5}, [10, 40, 75], [50, 100]),
        ("resample", {"sfreq": 90}, [10], [80]),
    ],
)
def test_filters_pass_and_stop(name, settings, passed, stopped):
    for frequency in passed + stopped:
        gain = through(name, signal(sine(frequency)), **settings).data[-180:].std() * np.sqrt(2)
        assert gain == pytest.approx(float(frequency in passed), abs=0.02)


def test_resampling_keeps_the_time_of_each_sample():
    result = through("resample", signal(sine(5)[7:], start=7), sfreq=333)
    seconds = np.arange(result.start, result.stop) / 333
    np.testing.assert_allclose(result.data[2:, 0], np.sin(2 * np.pi * 5 * seconds[2:]), atol=1e-3)
    assert result.time == pytest.approx(100 + seconds[0])


@pytest.mark.parametrize(
    ("name", "settings", "names", "row"),
    [
        ("channels", {"keep": ["c4", "EEG C3", "Cz"], "drop": ["CZ"]}, "C4 C3", [6, 1]),
        ("reference", {}, "C3 Cz C4", [-2, -1, 3]),
        ("reference", {"channels": ["Cz"]}, "C3 Cz C4", [-1, 0, 4]),
        ("matrix", {"weights": [[1, -1]], "channels": ["C4", "C3"], "names": ["bipolar"]}, "bipolar", [5]),
        ("crop", {"low": 1.5, "high": 3}, "C3 Cz C4", [1.5, 2, 3]),
        ("formula", {"formula": "-x^2 + 2 * 3"}, "C3 Cz C4", [5, 2, -30]),
        ("formula", {"formula": " c4 \N{MINUS SIGN}\n'EEG C3' "}, "value", [5]),
        ("formula", {"formula": "max(x, mean(x)) if x > 1 and not x == 6 else -(x > 2)"}, "C3 Cz C4", [0, 3, -1]),
        ("formula", {"formula": "log(-x) + t"}, "C3 Cz C4", [0, 0, 0]),
        ("formula", {"formula": "9 ^ 9 ^ 9 ^ 9 + " + "9" * 400}, "value", [1e30]),
    ],
)
def test_combinations_of_channels(name, settings, names, row):
    result = through(name, signal([[1, 2, 6]] * 2), **settings)
    assert (result.ch_names, result.data.tolist()) == (names.split(), [row] * 2)


@pytest.mark.parametrize(
    "formula",
    [
        *("open('notes.txt')", "x.real", "x[0]", "[x for x in x]", "lambda: 1", "(y := 1)", "f'{x}'", "abs(*x)"),
        *("abs(x, x)", "abs(x, out=x)", "1 << 99", "1j", "0 < x < 1", "", "x +", "x\0", "import os"),
        *("-" * 400 + "x", "(" * 240 + "x" + ")" * 240, "x" * 501),
    ],
)
def test_a_formula_is_arithmetic_alone(formula):
    with pytest.raises(BrainloopError, match=r"formula=.* is not valid"):
        make("formula", formula=formula)


@pytest.mark.parametrize(
    ("name", "settings", "sentence"),
    [
        ("formula", {"formula": "C5 - C3"}, "no channel or feature 'C5'"),
        ("formula", {"formula": "__builtins__"}, "no channel or feature"),
        ("channels", {"drop": ["C3", "Cz", "C4"]}, "No channel is left"),
        ("matrix", {"weights": [[1, 2]]}, "2 weights in a row, and the signal has 3"),
        ("matrix", {"weights": [[1, 2], [1]]}, "each row"),
        ("bandpass", {"band": [1e-200, 10]}, "unstable"),
        ("notch", {"frequency": 200}, "needs a rate above twice"),
        ("spectrum", {"band": [200, 300]}, "ends at 125 Hz"),
        ("windows", {"length": 60, "step": 0.005}, "needs a step of 0.06"),
        ("sequence", {"repetitions": 100_000}, "100000 events at most"),
        ("cue", {"cues": [{"event": 1, "picture": "https://example.org/a.png"}]}, "no folder or address"),
        ("cue", {"cues": [{"event": 1, "sound": "../a.wav"}]}, "no folder or address"),
        ("source-view", {}, "needs 8 or more channels"),
    ],
)
def test_refusals_name_their_cause(name, settings, sentence):
    with pytest.raises(BrainloopError, match=sentence):
        list(make(name, **settings).on_signal(signal(np.ones((500, 3)))))


def test_a_node_refuses_to_hold_too_much():
    wide = signal(np.ones((4, 512)), 16384.0, [str(number) for number in range(512)])
    with pytest.raises(BrainloopError, match="would hold"):
        list(make("windows", length=60).on_signal(wide))
    with pytest.raises(BrainloopError, match="Lower the average"):
        list(make("average", count=1000).on_epochs(Epoch(np.ones((64, 2000)), 1.0, [], Event(1, 0, 0))))


@pytest.mark.parametrize(
    ("settings", "power"), [({}, 250), ({"band": [8, 12]}, 50), ({"band": [8, 12], "over": [28, 32]}, 0.25)]
)
def test_band_power_is_in_square_microvolts(settings, power):
    wave = 10e-6 * sine(10) + 20e-6 * sine(30)
    *_, features = make("band-power", **settings).on_signal(signal(np.column_stack([wave, 0 * wave])))
    assert features.values == pytest.approx([power, 0], rel=0.01)


@pytest.mark.parametrize("length", [250, 251])
def test_the_spectrum_is_scipys(length):
    data = np.random.default_rng(0).normal(size=(2, length))
    (spectrum,) = make("spectrum").on_epochs(Epoch(data * 1e-6, 250.0, ["a", "b"], Event(1, 0, 0)))
    freqs, density = periodogram(data, 250, "hann")
    np.testing.assert_allclose(spectrum.data, density)
    np.testing.assert_allclose(spectrum.freqs, freqs)


def test_averages_keep_codes_apart_and_skip_gaps():
    node = make("average", count=2, by_event=True)
    trials = [(1, 1, 0), (2, 10, 0), (1, 3, 0), (1, 99, 1), (1, 7, 0)]
    epochs = [Epoch(np.full((1, 2), value), 1.0, ["a"], Event(code, 0, 0), missing) for code, value, missing in trials]
    assert [mean.data[0, 0] for epoch in epochs for mean in node.on_epochs(epoch)] == [1, 10, 2, 2, 5]


def test_join_pairs_a_side_that_comes_late_and_lacks_a_trial():
    def trial(onset, value):
        return Features(np.array([value]), ["C3"], onset, onset, Event(1, onset, onset))

    node = make("join-features")
    for value, onset in enumerate([1, 2, 3, 1, 2]):  # Two files.
        assert not list(node.on_first(trial(onset, value)))
        node.reset()
    joined = [both for onset in (1, 2, 1, 2) for both in node.on_second(trial(onset, -onset))]
    assert [both.values.tolist() for both in joined] == [[0, -1], [1, -2], [3, -1], [4, -2]]
    assert joined[0].names == ["C3", "C3_2"]


def test_a_threshold_has_hysteresis_and_holds():
    node = make("threshold", level=5, hysteresis=2, hold=1.5, above="Up", below="Down")
    given = [
        item for at, value in enumerate([0, 6, 4, 4, 2, 9, 9]) for item in node.on_controls(Control(at, at, value))
    ]
    assert [(item.onset, item.code) for item in given if item.kind == "events"] == [
        (1, Code.UP),
        (4, Code.DOWN),
        (6, Code.UP),
    ]
    assert [item.value for item in given if item.kind == "controls"] == [0, 1, 1, 1, 0, 0, 1]


def test_a_vote_needs_a_clear_winner_to_give_an_event():
    node = make("vote", count=3)
    ballots = [(7, 0), (8, 0), (7, 0), (7, 0), (8, 0), (7, 1), (7, 1), (7, 1), (7, 1)]
    given = [item for code, missing in ballots for item in node.on_scores(Score(Event(0, 0, 0), 0, code, missing))]
    decisions = [(item.item, item.evidence, item.confident) for item in given if item.kind == "decisions"]
    assert decisions == [(7, [2, 1], True), (7, [1, 1], False), (None, [], False)]
    assert [item.code for item in given if item.kind == "events"] == [7]


def test_the_event_filter():
    node = make("event-filter", keep=["Left", "Right", 5], drop=[5], rename=[["Left", "Target"]])
    codes = [event.code for code in (769, 770, 5, 6) for event in node.on_events(Event(code, 0, 0))]
    assert codes == [Code.TARGET, Code.RIGHT]


def test_a_sequence_is_balanced_ends_in_training_and_resumes():
    events = list(make("sequence").on_signal(signal(np.zeros(2000), 10.0)))
    assert Counter(event.code for event in events[1:-1:3]) == {Code.LEFT: 10, Code.RIGHT: 10}
    assert (events[0].time, events[1].onset, events[-1].code) == (102, 4, Code.TRAIN)
    resumed = list(make("sequence").on_signal(signal(np.zeros(1500), 10.0, start=500)))
    assert [(event.code, event.onset) for event in resumed] == [(e.code, e.onset) for e in events if e.onset >= 50]


@pytest.mark.parametrize("settings", [{}, {"remove_like": ["Fp1"]}])
def test_ica_finds_and_removes_blinks(settings):
    rng = np.random.default_rng(0)
    blinks, brain = 30.0 * (rng.random(4000) < 0.05), rng.uniform(-1, 1, (4000, 2)) @ rng.normal(size=(2, 4))
    mixed = signal((brain + np.outer(blinks, [1, 0.4, 0.2, 0.1])) * 1e-6, names=["Fp1", "Fz", "Cz", "Pz"])
    node = make("ica", **settings)
    assert not list(node.on_signal(mixed))
    list(node.on_events(Event(Code.TRAIN, 0, 0)))
    (result,) = node.on_signal(mixed)
    assert result.ch_names == (mixed.ch_names if settings else ["IC1", "IC2", "IC3"])
    assert np.corrcoef(result.data[:, 0], brain[:, 0] if settings else blinks)[0, 1] > 0.99
