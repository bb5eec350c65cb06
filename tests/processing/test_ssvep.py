from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from blinding import blinded
from simulated import record
from ssvep_trials import CHANNELS, ssvep_recording

from brainloop import Code, Stim
from brainloop.errors import BrainloopError
from brainloop_processing import offline, scenario
from brainloop_processing.graph import Graph
from brainloop_processing.items import Control, Event, Score, Signal
from brainloop_processing.model import Model
from brainloop_processing.ssvep import spectra
from brainloop_processing.ssvep.csp_lda import outliers
from brainloop_processing.ssvep.fbcca import Fbcca
from brainloop_recordings import Marker, read

DECODERS = ["cca-riemann", "riemann", "csp-lda", "fbcca"]
LABELS = range(Code.LABEL_00, Code.LABEL_00 + 4)


@cache
def calibration():
    return ssvep_recording(16, seed=1, response=1.5)


@cache
def later():
    return ssvep_recording(12, seed=2, response=1.5)


def train(recording, **settings):
    return Model.from_bytes(offline.train(scenario.load("ssvep"), settings, [recording]).to_bytes())


@cache
def model(decoder="cca-riemann"):
    return train(calibration(), decoder=decoder)


def accuracy(scores):
    return np.mean([score.prediction == score.event.code for score in scores])


def table(items):
    return np.array([list(item.by_class.values()) for item in items])


def first_trials(recording, count=2):
    return replace(
        recording, data=recording.data[: round((1 + 6.5 * count) * 256)], markers=recording.markers[: 5 * count]
    )


@pytest.mark.parametrize("decoder", DECODERS)
def test_each_decoder_finds_the_frequencies_and_rest(decoder):
    scores = offline.predict(model(decoder), later())
    assert [score.event.time for score in scores] == pytest.approx(2 + 6.5 * np.arange(12), abs=0.01)
    assert accuracy(scores) >= 0.75
    assert {score.prediction for score in scores} == set(LABELS)
    assert all((score.score > 0) == (score.prediction != Code.LABEL_00) for score in scores)


@pytest.mark.parametrize("decoder", DECODERS)
def test_a_score_depends_on_its_window_alone_at_any_scale(decoder):
    clean = first_trials(later())
    data = np.random.default_rng(0).normal(0, 1e-3, clean.data.shape)
    for start in (2, 8.5):
        inside = slice(round((start + 2) * 256) - 3, round((start + 4) * 256) + 3)
        data[inside] = clean.data[inside]
    unlabelled = [marker for marker in clean.markers if marker.code not in LABELS]
    changed = replace(clean, data=data * 1e6 + 250e3, markers=unlabelled)
    assert table(offline.predict(model(decoder), changed)) == pytest.approx(
        table(offline.predict(model(decoder), clean)), abs=0.01
    )


def test_strong_mains_hum_changes_little():
    clean = first_trials(later(), 4)
    hum = 100e-6 * np.outer(np.sin(2 * np.pi * 50.03 * np.arange(clean.n_samples) / 256), [1, 0.4, 0.7, 1.5])
    humming, quiet = (offline.predict(model(), replace(clean, data=clean.data + added)) for added in (hum, 0))
    assert np.exp(table(humming)) == pytest.approx(np.exp(table(quiet)), abs=0.05)


def test_commands_come_ten_times_a_second_whatever_the_chunks():
    small, large = (
        list(offline.run(Graph.from_model(model(), {}), first_trials(later()), size)) for size in (13, 5000)
    )
    for kind in (Score, Control):
        assert table(item for item in small if isinstance(item, kind)) == pytest.approx(
            table(item for item in large if isinstance(item, kind))
        )
    assert np.diff([item.time for item in small if isinstance(item, Control)]) == pytest.approx(0.1, abs=0.004)


@pytest.mark.parametrize("decoder", DECODERS)
def test_a_flat_channel_does_no_harm_and_lost_eeg_commands_nothing(decoder):
    data = calibration().data * [1, 1, 1, 0]
    trained = train(replace(calibration(), data=data), decoder=decoder)
    data[256 * 3 : 256 * 8] = np.nan
    items = list(offline.run(Graph.from_model(trained, {}), first_trials(replace(calibration(), data=data), 4)))
    assert {item.prediction for item in items if isinstance(item, Control) and 4 < item.time < 8} == {Code.LABEL_00}
    lost, *others = (item for item in items if isinstance(item, Score))
    assert lost.missing == 1 and np.isfinite(lost.score) and accuracy(others) > 0.6


def test_another_rate_a_large_cap_and_other_frequencies():
    cap = [f"{row}{place}" for row in ("F", "FC", "C", "CP") for place in "z1234"] + CHANNELS
    settings = {"frequencies": (12.0, 20.0), "seconds": 4, "channels": cap, "response": 1.5}
    trained = train(ssvep_recording(9, 1, sfreq=500, **settings), frequencies=[12, 20], window=[1, 4])
    assert trained.states["classifier"]["trial.whiteners"].shape[-1] == len(CHANNELS)
    assert accuracy(offline.predict(trained, ssvep_recording(6, 2, sfreq=160, **settings))) > 0.8


def test_a_model_keeps_the_frequencies_of_the_tags_and_refuses_others():
    on_75_hz = ssvep_recording(4, frequencies=(6.25, 9.375, 15.0))
    with pytest.raises(BrainloopError, match=r"6, 10, 15 Hz, not at 6.25, 9.375, 15 Hz.*calibrate again"):
        offline.predict(model(), on_75_hz)
    with pytest.raises(BrainloopError, match="not at 6, 10, 20 Hz"):
        Graph.from_model(model(), {"frequencies": [6, 10, 20]})
    assert train(on_75_hz, decoder="fbcca").states["classifier"]["frequencies"].tolist() == [6.25, 9.375, 15]
    assert len(offline.predict(model(), ssvep_recording(4, frequencies=(5.994, 9.99, 14.985)))) == 4


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"frequencies": [6, 10]}, "Label_03, but only 2 frequencies"),
        ({"frequencies": [6, 10, 15, 20]}, "Label_04 has 0"),
        ({"frequencies": [6, 6, 15]}, "must differ"),
        ({"window": [2, 2.2]}, "0.5 s or more"),
        ({"decoder": "fbca"}, "'csp-lda' or 'fbcca'"),
    ],
)
def test_settings_that_do_not_fit_are_named(settings, complaint):
    untold = [replace(marker, data={}) for marker in calibration().markers]
    with pytest.raises(BrainloopError, match=complaint):
        train(replace(calibration(), markers=untold), **settings)


def test_a_label_waits_for_its_stimulus_while_the_eeg_runs_a_whole_trial_ahead():
    graph, eeg = Graph.from_model(model(), {}), later().data

    def signal(start, stop):
        return Signal(
            eeg[start * 256 : stop * 256],
            start * 256,
            256,
            CHANNELS,
            np.zeros((stop - start) * 256),
            time=start,
            period=1 / 256,
        )

    label, stimulus = Event(LABELS[1], 1.0, 1.0), Event(Code.VISUAL_STIMULATION_START, 2.0, 2.0)
    items = [item for fed in (signal(0, 8), label, signal(8, 9), stimulus) for item in graph.feed(fed)]
    assert [(item.event.code, item.event.onset) for item in items if isinstance(item, Score)] == [(LABELS[1], 2.0)]


def test_a_rejected_trial_is_not_learnt():
    recording = calibration()
    rejections = [Marker(marker.sample + 512, "Rejection") for marker in recording.markers if marker.code == LABELS[2]]
    markers = sorted(recording.markers + rejections[1:], key=lambda marker: marker.sample)
    with pytest.raises(BrainloopError, match="Label_02 has 1"):
        train(replace(recording, markers=markers))


def test_only_the_worst_trials_on_the_wrong_side_are_outliers():
    trials = np.arange(32).repeat(3)
    detections = np.where(trials < 8, 1.0, -1.0)
    assert outliers(detections, trials < 8, trials) == []
    for trial, detection in ((2, -1), (5, -3), (20, 2)):
        detections[trials == trial] = detection
    assert outliers(detections, trials < 8, trials) == [5, 20]


def test_the_narrow_band_has_a_butterworth_gain():
    times = np.arange(60 * 256) / 256
    waves = np.sin(2 * np.pi * np.outer([10, 10.25, 11], times))
    gains = spectra.butterworth(waves, 9.75, 10.25, 4)[:, 5000:-5000].std(axis=1) * np.sqrt(2)
    assert gains == pytest.approx([1, 0.707, 0.005], abs=0.005)


def test_correlations_agree_with_the_textbook():
    from scipy.linalg import subspace_angles

    times = np.arange(511) / 256
    window = np.random.default_rng(0).normal(size=(4, 511)) + 0.3 * np.sin(2 * np.pi * 12 * times + 1)
    references = np.array([wave(2 * np.pi * hertz * times) for hertz in (12, 24) for wave in (np.sin, np.cos)])
    angles = subspace_angles(*((rows - rows.mean(axis=1, keepdims=True)).T for rows in (window, references)))
    found = spectra.Spectrum(window[None]).correlations(0.1, 128, [(12.0, 24.0)])
    assert found[0, 0] == pytest.approx(np.cos(angles.min()) ** 2, rel=0.01)


def test_the_simulated_player_answers_only_flicker_and_takes_time_to_look():
    def response(stims):
        with_it, without = (record(stims, 6, channels=["Oz"], sfreq=256, response=size).data for size in (1, 0))
        return (with_it - without)[:, 0]

    look = Stim(code=Code.SSVEP, time=3.0, items=[2])
    assert not response([Stim(code=Code.LABEL_00 + 1, time=1.0), look]).any()
    flicker = Stim(code=Code.VISUAL_STEADY_STATE_STIMULATION_START, time=1.0, data={"frequencies": [6, 10, 15]})
    evoked = response([flicker, look])
    assert evoked[2 * 256 : round(3.25 * 256)].std() < evoked[4 * 256 : 6 * 256].std() / 3
    amplitudes = np.abs(np.fft.rfft(evoked[4 * 256 : 6 * 256])) / 256
    assert amplitudes.argmax() == 20 and 1e-6 < amplitudes.max() < 5e-6


def test_fbcca_does_not_take_15_hz_for_10_hz_whose_third_harmonic_it_shares():
    wave = sum(np.sin(2 * np.pi * hertz * np.arange(384) / 256) for hertz in (15, 30))
    noise = np.random.default_rng(0).normal(size=(40, 4, 384))
    scores = Fbcca([6, 10, 15]).scores({}, spectra.flattened(noise + 0.3 * wave))
    assert (scores.argmax(axis=1) == 3).all() and scores[:, 2].mean() < 0


def test_accuracy_on_people_owes_nothing_to_labels_or_to_eeg_outside_the_window(shared_data):
    accuracies = []
    for file in sorted((shared_data / "ssvep").glob("*-train_raw.fif")):
        trained = train(read(file), frequencies=[13, 21, 17], window=[2, 4])
        test = read(file.with_name(file.name.replace("train", "test")))
        scores = offline.predict(trained, test)
        assert len(scores) == 32
        windows = [(score.event.onset + 2, score.event.onset + 4) for score in scores]
        blind = offline.predict(trained, blinded(test, LABELS, windows))
        assert accuracy(blind) < 0.6 and np.array_equal(table(blind), table(scores))
        accuracies.append(accuracy(scores))
    assert len(accuracies) == 6 and np.mean(accuracies) >= 0.76
