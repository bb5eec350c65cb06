from dataclasses import replace

import numpy as np
import pytest
from blinding import blinded
from rhythm_recordings import imagery_recording

from brainloop.codes import Code
from brainloop.errors import BrainloopError
from brainloop_processing import offline, scenario
from brainloop_processing.graph import Graph
from brainloop_processing.items import Control, Score
from brainloop_processing.model import Model
from brainloop_processing.rhythms.decoders import DECODERS
from brainloop_recordings import Marker, Options, read

SCENARIO = scenario.load("motor-imagery")


@pytest.fixture(scope="module")
def training():
    return imagery_recording(12, seed=1, response=2.5)


@pytest.fixture(scope="module")
def later():
    return imagery_recording(8, seed=2, response=2.5)


@pytest.fixture(scope="module")
def model(training):
    return train(training)


def train(*recordings, **settings):
    return Model.from_bytes(offline.train(SCENARIO, settings, recordings).to_bytes())


def accuracy(model, recording):
    return np.mean([score.prediction == score.event.code for score in offline.predict(model, recording)])


def scores(model, recording):
    return [score.score for score in offline.predict(model, recording)]


def beginning(recording, seconds):
    stop = round(seconds * recording.sfreq)
    return replace(recording, data=recording.data[:stop], markers=[m for m in recording.markers if m.sample < stop])


@pytest.mark.parametrize("decoder", DECODERS)
def test_every_decoder_tells_the_hands_apart(training, later, decoder):
    assert accuracy(train(training, decoder=decoder), later) >= 0.8


@pytest.mark.parametrize("decoder", ["ensemble", "laplacian-fuzzy"])
def test_four_classes(decoder):
    classes = (Code.LEFT, Code.RIGHT, Code.FOOT, Code.TONGUE)
    model = train(imagery_recording(10, 1, classes, response=3), decoder=decoder)
    rows = offline.predict(model, imagery_recording(5, 2, classes, response=3))
    assert {row.prediction for row in rows} == set(classes)
    assert np.mean([row.prediction == row.event.code for row in rows]) >= 0.6


def test_labels_never_affect_a_score_and_a_positive_one_means_right(model, later):
    cues = [marker for marker in later.markers if marker.code in (Code.LEFT, Code.RIGHT)]
    hidden = replace(later, markers=[Marker(cue.sample, "CueUnknown") for cue in cues])
    rows = offline.predict(model, hidden)
    assert [row.score for row in rows] == scores(model, later)
    assert [row.score > 0 for row in rows] == [row.prediction == Code.RIGHT for row in rows]


@pytest.mark.parametrize("prefilter", ["butterworth", "band-pass"])
def test_controls_come_sixteen_times_a_second_whatever_the_chunks(training, later, prefilter):
    model, short = train(training, prefilter=prefilter), beginning(later, 5)
    small, large = (list(offline.run(Graph.from_model(model, {}), short, size)) for size in (7, 1000))
    for kind, field in ((Control, "value"), (Score, "score")):
        ours, theirs = ([getattr(item, field) for item in items if isinstance(item, kind)] for items in (small, large))
        assert ours and ours == pytest.approx(theirs, abs=1e-6)
    assert set(np.diff([item.onset for item in small if isinstance(item, Control)])) == {1 / 16}


def test_another_unit_offset_and_channel_order_change_nothing(model, later):
    other = replace(later, data=(later.data[:, ::-1] + 0.25) * 1e6, ch_names=[f"{n}." for n in later.ch_names[::-1]])
    assert scores(model, other) == pytest.approx(scores(model, later), abs=1e-3)


def test_a_model_serves_another_rate(model):
    assert accuracy(model, imagery_recording(8, seed=3, response=2.5, sfreq=500)) >= 0.8


@pytest.mark.parametrize("decoder", ["ensemble", "csp-lda"])
def test_a_flat_channel_an_average_reference_a_spike_and_drop_outs_cost_little(training, later, decoder):
    def spoilt(recording):
        data = recording.data - recording.data.mean(axis=1, keepdims=True)
        data[:, 0] = 0
        data[400] += 1e-2
        data[2000:2010] = np.nan
        return replace(recording, data=data)

    assert accuracy(train(spoilt(training), decoder=decoder), spoilt(later)) >= 0.8


def test_a_trial_that_a_game_took_back_is_not_learnt(training, model, later):
    start = training.markers[1].sample + 200
    cut_short = [Marker(start, "Foot", ref="a"), Marker(start + 10, "Rejection", ref="a")]
    markers = sorted(training.markers + cut_short, key=lambda marker: marker.sample)
    assert scores(train(replace(training, markers=markers)), later) == scores(model, later)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"labels": ["Left"]}, "two or more classes.*12 of Left"),
        ({"decoder": "morlett"}, "Did you mean 'morlet'"),
        ({"window": [1, 1.1]}, "Widen `window`"),
        ({"prefilter": "low"}, "high-pass"),
    ],
)
def test_bad_settings_are_explained(training, settings, words):
    with pytest.raises(BrainloopError, match=words):
        train(training, **settings)


def test_flat_eeg_is_refused(training):
    with pytest.raises(BrainloopError, match="flat"):
        train(replace(training, data=np.zeros_like(training.data)))


def test_the_csp_node_trains_with_the_classifier_behind_it(training, later):
    content = SCENARIO.model_dump()
    content["nodes"]["windows"] = {"type": "windows", "inputs": {"signal": "decimate"}}
    content["nodes"]["csp"] = {"type": "csp", "inputs": {"epochs": "epochs", "events": "epochs", "windows": "windows"}}
    content["nodes"]["classifier"]["inputs"] = dict.fromkeys(("epochs", "events", "windows"), "csp")
    model = offline.train(scenario.parse(content, "mine"), {"decoder": "tangent-space"}, [training])
    assert model.states["csp"]["filters"].shape == (4, 11)
    assert any(isinstance(item, Control) for item in offline.run(Graph.from_model(model, {}), beginning(later, 2)))
    assert accuracy(model, later) >= 0.8


def test_human_imagery_owes_nothing_to_labels_or_to_eeg_after_the_window(shared_data):
    model = train(read(shared_data / "imagery/graz-train_raw.fif"))
    test = read(shared_data / "imagery/graz-test_raw.fif")
    rows = offline.predict(model, test)
    assert np.mean([row.prediction == row.event.code for row in rows]) >= 0.82
    # The causal filter needs the seconds before a trial to forget the noise after the last one.
    spans = [(row.event.onset - 3, row.event.onset + 2.5) for row in rows]
    blind = offline.predict(model, blinded(test, (Code.LEFT, Code.RIGHT), spans))
    assert np.mean([row.prediction == row.event.code for row in blind]) < 0.65
    assert [row.score for row in blind] == pytest.approx([row.score for row in rows], abs=1e-6)


def test_human_movements_on_64_channels_from_15_trials(shared_data):
    options = Options(events={"T1": "up", "T2": "foot"})
    executed, imagined = (read(shared_data / f"physionet/S001R0{run}.edf", options) for run in (5, 6))
    assert accuracy(train(executed), imagined) >= 0.8
