from dataclasses import replace

import numpy as np
import pytest
from scipy import signal
from simulated import auc, p300_recording, record

from brainloop import BrainloopError, Code
from brainloop_processing import offline, riemann, scenario
from brainloop_processing.graph import Graph
from brainloop_processing.items import Decision, Event, Score, Signal
from brainloop_processing.nodes.epochs import Epochs
from brainloop_processing.nodes.filters import Bandpass, Decimate
from brainloop_processing.nodes.selection import Select, probabilities
from brainloop_recordings import Marker, read

SWAPPED = {"33285": "33286", "33286": "33285"}


def values(items):
    return [item.score for item in items if isinstance(item, Score)]


def opening(recording, repetitions):
    markers = recording.markers[: 14 * repetitions]
    return replace(recording, markers=markers, data=recording.data[: round(markers[-1].sample + recording.sfreq)])


def swap_labels(recording, first=0):
    markers = [replace(marker, name=SWAPPED.get(marker.name, marker.name)) for marker in recording.markers]
    return replace(recording, markers=recording.markers[:first] + markers[first:])


@pytest.mark.parametrize("chunk_size", [7, 32, 10**6])
def test_chunking_changes_nothing(p300_model, p300_test, chunk_size):
    short = opening(p300_test, 4)
    chunked = values(offline.run(Graph.from_model(p300_model, {}), short, chunk_size))
    np.testing.assert_allclose(chunked, values(offline.predict(p300_model, short)), atol=1e-8)


def test_the_filter_equals_scipy_and_starts_settled():
    data = np.random.default_rng(0).normal(0.25, 1e-5, (500, 2))
    node = Bandpass(Bandpass.Settings(band=(1, 20)))
    chunks = [Signal(data[at : at + 33], at, 512, ["a", "b"], np.zeros(33)) for at in range(0, 500, 33)]
    filtered = np.vstack([out.data for chunk in chunks for out in node.on_signal(chunk)])
    expected = signal.sosfilt(signal.butter(4, (1, 20), "bandpass", fs=512, output="sos"), data - data[0], axis=0)
    np.testing.assert_allclose(filtered, expected, atol=1e-10)


@pytest.mark.parametrize(("sfreq", "expected"), [(128, 128), (160, 160), (250, 125), (512, 128), (1000, 125)])
def test_decimation_from_any_rate(sfreq, expected):
    (out,) = Decimate(Decimate.Settings()).on_signal(Signal(np.ones((80, 1)), 0, sfreq, ["a"], np.zeros(80)))
    assert (out.sfreq, len(out.data)) == (expected, 80 * expected / sfreq)


def test_distances_equal_pyriemanns():
    from pyriemann.geometry.distance import distance_riemann

    a, b = riemann.covariances(np.random.default_rng(0).normal(size=(2, 5, 40)))
    ours = riemann.squared_distances(riemann.whitener(a[None]), b[None])
    assert ours[0, 0] == pytest.approx(distance_riemann(a, b) ** 2)


def test_a_model_fits_another_rate(p300_model):
    assert auc(offline.predict(p300_model, p300_recording(16, seed=2, sfreq=250))) > 0.75


def test_channels_are_matched_by_name(p300_model, p300_test):
    names = [{"T7": "T3", "Cz": "EEG CZ", "Pz": "Pz.."}.get(name, name.lower()) for name in p300_test.ch_names]
    shuffled = replace(p300_test, data=p300_test.data[:, ::-1], ch_names=names[::-1])
    assert values(offline.predict(p300_model, shuffled)) == values(offline.predict(p300_model, p300_test))
    with pytest.raises(BrainloopError, match="lacks the channel O2"):
        offline.predict(p300_model, replace(p300_test, ch_names=[*names[:-1], "EOG"]))


def test_labels_never_affect_a_prediction(p300_test):
    model = offline.train(scenario.load("p300"), {"mode": "adaptive"}, [p300_recording(8, seed=1)])
    assert values(offline.predict(model, swap_labels(p300_test))) == values(offline.predict(model, p300_test))


def test_adaptation_learns_a_repetition_only_after_deciding_it(p300_model, p300_test):
    def adapt(recording):
        return values(offline.run(Graph.from_model(p300_model, {"mode": "adaptive"}), recording))

    short = opening(p300_test, 5)
    honest, misled = adapt(short), adapt(swap_labels(short, first=14 * 3))
    assert honest[: 12 * 4] == misled[: 12 * 4]
    assert honest[12 * 4 :] != misled[12 * 4 :]


def test_catching_up_skips_fits_and_changes_nothing_after_it(p300_model, p300_test):
    def adapt(muted_decisions):
        graph = Graph.from_model(p300_model, {"mode": "adaptive"})
        classifier, items = graph.nodes["classifier"], []
        classifier.catching_up = muted_decisions > 0
        for item in offline.run(graph, opening(p300_test, 5)):
            items.append(item)
            classifier.catching_up = sum(isinstance(done, Decision) for done in items) < muted_decisions
        return values(items)

    steady, restored = adapt(0), adapt(4)
    assert restored[12 * 4 :] == steady[12 * 4 :]
    assert restored[12 * 3 : 12 * 4] != steady[12 * 3 : 12 * 4]


def test_alpha_reaches_one_after_forty_repetitions():
    recording = p300_recording(42, seed=3, sfreq=128, channels=["Cz", "Pz"])
    model = offline.train(scenario.load("p300"), {"decoder": "xdawn-lda"}, [recording])
    graph = Graph.from_model(model, {"mode": "adaptive"})
    outputs = offline.run(graph, recording)
    alphas = [graph.nodes["classifier"].alpha for item in outputs if isinstance(item, Decision)]
    assert alphas == [min(1, done / 40) for done in range(42)]


def test_missing_eeg_is_bridged_but_not_decided_on(p300_model, p300_test):
    data = p300_test.data.copy()
    data[round(p300_test.markers[1].sample) :][:400] = np.nan
    outputs = list(offline.run(Graph.from_model(p300_model, {}), replace(p300_test, data=data)))
    assert np.isfinite(values(outputs)).all()
    assert [item.item is None for item in outputs if isinstance(item, Decision)] == [True] + [False] * 15


def test_a_flash_at_the_very_end_still_gets_a_row(p300_model):
    recording = replace(record([], 2), markers=[Marker(100, "33286"), Marker(1500, "33285")])
    assert [score.missing > 0.5 for score in offline.predict(p300_model, recording)] == [False, True]


def test_epochs_start_at_the_flash_not_at_its_label(p300_model):
    events = [(500, "33285"), (530, "32779"), (600, "33286"), (630, "32779"), (700, "33286")]
    recording = replace(record([], 3), markers=[Marker(*event) for event in events])
    rows = [(score.event.time * 512, score.event.code) for score in offline.predict(p300_model, recording)]
    assert rows == [(530, Code.TARGET), (630, Code.NON_TARGET)]


@pytest.mark.parametrize("items", [[], [3]])
def test_a_label_and_its_stimulus_make_one_epoch_even_after_their_samples(items):
    node = Epochs(Epochs.Settings(labels=[Code.TARGET], window=(0, 0.5)))
    outputs = [*node.on_events(Event(Code.TARGET, 1, 1)), *node.on_events(Event(Code.VISUAL_STIMULATION_START, 1, 1))]
    outputs += node.on_signal(Signal(np.zeros((500, 1)), 0, 100, ["a"], np.zeros(500)))
    for code in (Code.TARGET, Code.VISUAL_STIMULATION_START):
        outputs += node.on_events(Event(code, 2, 2, items=items))
    assert [(epoch.event.onset, epoch.event.code) for epoch in outputs] == [(1, Code.TARGET), (2, Code.TARGET)]


def test_an_openvibe_run_has_one_row_a_flash(shared_data):
    recording = read(shared_data / "speller/openvibe-7x7.gdf")
    model = offline.train(scenario.load("p300"), {"decoder": "toeplitz-lda"}, [recording])
    assert len(offline.predict(model, recording)) == 700


def test_evidence_is_summed_until_the_next_trial():
    node = Select(Select.Settings())

    def repetition(scores, candidates=()):
        for item, score in enumerate(scores):
            node.on_scores(Score(Event(Code.NON_TARGET, 0, 0, items=[item]), score, Code.NON_TARGET))
        (decision,) = node.on_events(Event(Code.SEGMENT_STOP, 0, 0, items=list(candidates)))
        return decision.item

    assert repetition([3, 2, 0]) == 0
    assert repetition([0, 2, 3]) == 1
    assert repetition([0, 0, 0.5], candidates=[0, 2]) == 2
    list(node.on_events(Event(Code.TRIAL_START, 0, 0)))
    assert repetition([0.1, 0, 0]) == 0


def decide(node, scores, **data):
    for item, score in enumerate(scores):
        node.on_scores(Score(Event(Code.NON_TARGET, 0, 0, items=[item]), score, Code.NON_TARGET))
    (decision,) = node.on_events(Event(Code.SEGMENT_STOP, 0, 0, data=data))
    return decision


def test_a_decision_is_confident_once_its_probability_passes_the_setting():
    node = Select(Select.Settings(confidence=0.85))
    first, second = (decide(node, [np.log(3), 0]) for _ in range(2))
    assert (first.probabilities, first.confident) == (pytest.approx([0.75, 0.25]), False)
    assert (second.probabilities, second.confident) == (pytest.approx([0.9, 0.1]), True)
    assert not decide(Select(Select.Settings(confidence=1)), [1e6, 0]).confident


def test_lost_flashes_and_a_lost_trial_start_leave_no_stale_evidence():
    node = Select(Select.Settings())
    assert decide(node, [5, 0], flashes=2, trial=1).item == 0
    assert decide(node, [9], flashes=2, trial=1).item is None
    assert decide(node, [], flashes=2, trial=1).item is None
    assert decide(node, [0, 1], flashes=2, trial=1).evidence == [5, 1]
    assert decide(node, [0, 1], flashes=2, trial=2).evidence == [0, 1]


def test_probabilities_are_as_sure_as_they_are_right(p300_model):
    outputs = offline.run(Graph.from_model(p300_model, {}), p300_recording(60, seed=4, sfreq=128))
    decisions = [item for item in outputs if isinstance(item, Decision)]
    sums = np.array([[0] * 36] + [decision.evidence for decision in decisions])
    chances = np.array([probabilities(list(evidence)) for evidence in np.diff(sums, axis=0)])
    assert chances.max(axis=1).mean() == pytest.approx((chances.argmax(axis=1) == 0).mean(), abs=0.15)
