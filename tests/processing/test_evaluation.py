import json
from dataclasses import replace

import numpy as np
import pytest
from simulated import p300_recording

from brainloop import BrainloopError, Code
from brainloop_processing import scenario
from brainloop_processing.evaluation import evaluate, metrics, splits
from brainloop_processing.evaluation.report import render
from brainloop_processing.evaluation.sessions import Session, subject_of
from brainloop_processing.graph import Graph
from brainloop_processing.items import Event, Score

P300 = scenario.load("p300")
DECODERS = {"decoder": ["xdawn-lda", "toeplitz-lda"]}


def person(name, seed, repetitions=12, **settings):
    channels = ["Cz", "Pz", "P7", "P8", "Oz"]
    return replace(p300_recording(repetitions, seed, sfreq=128, channels=channels, **settings), name=name)


@pytest.fixture(scope="module")
def result():
    files = [person("ann-1.fif", 1), person("ann-2.fif", 2), person("<b>$x^-1.fif", 3, person=2)]
    return json.loads(json.dumps(evaluate(P300, files, DECODERS, jobs=1), allow_nan=False))


def test_every_split_is_run_for_every_decoder(result):
    counts = {(row["split"], row["decoder"]): row["n"] for row in result["summary"]}
    expected = {"within-run": 3, "cross-session": 2, "cross-subject": 3}
    assert counts == {(split, name): n for split, n in expected.items() for name in DECODERS["decoder"]}
    assert all(row["auc"] > 0.6 for row in result["summary"])
    filled = [[auc is not None for auc in row] for row in result["matrices"]["xdawn-lda"]]
    assert filled == [[True, True, False], [True, True, False], [False, False, True]]
    assert len(result["tests"]) == 3 + 2 * 3
    sizes = [point["n_train"] for point in result["learning_curves"]["xdawn-lda"]]
    assert sizes == sorted(sizes) and sizes[-1] <= 96


def test_the_report_loads_nothing_and_keeps_names_as_text(result):
    page = render(result)
    assert page.count('src="data:image/svg+xml') == page.count("src=") == 3 + 3 + 1 + 3
    assert "are estimates" in page
    assert "<b>" not in page and "&lt;b&gt;$x^" in page


def test_without_a_response_every_split_is_chance():
    files = [person(f"ann-{seed}", seed, 30, response=0) for seed in (1, 2)]
    names = ["within-run", "cross-session"]
    summary = evaluate(P300, files, {"decoder": "toeplitz-lda"}, split_names=names, jobs=1)["summary"]
    assert [row["auc"] for row in summary] == pytest.approx([0.5, 0.5], abs=0.12)


@pytest.mark.parametrize("window", [[0, 0.8], [-0.5, 2]])
def test_no_training_epoch_reaches_into_a_test_epoch(window):
    recording = person("ann", 1, 7)
    session = Session.of(recording, "ann", Graph(P300, {"window": window}))

    def flashes(part):
        return [marker.sample / 128 for marker in part.markers if marker.items]

    folds = [*splits.within_run([session]), *splits.learning_curve([session])]
    assert len(folds) == 6
    for fold in folds:
        assert len(flashes(fold.train[0])) == fold.n_train
        assert max(flashes(fold.train[0])) + window[1] <= min(flashes(fold.tests[0])) + window[0]
    assert flashes(folds[0].tests[0]) + flashes(folds[1].tests[0]) == flashes(recording)[42:]


def test_more_than_two_classes_are_tested_one_against_the_rest():
    from sklearn.metrics import roc_auc_score

    rng = np.random.default_rng(0)
    codes = np.tile([1, 2, 3], 20)
    odds = np.exp(rng.normal(size=(60, 3)) + np.eye(3)[codes - 1])
    odds /= odds.sum(axis=1, keepdims=True)
    scores = [
        Score(Event(code, 0, 0), row.max(), row.argmax() + 1, by_class=dict(enumerate(row, start=1)))
        for code, row in zip(codes, odds, strict=True)
    ]
    figures = metrics.measure(scores, np.arange(60) * 6.0, [1, 2, 3])
    assert figures["auc"] == pytest.approx(roc_auc_score(codes, odds, multi_class="ovr"))
    assert figures["bits_per_minute"] == pytest.approx(10 * metrics.bits(figures["accuracy"], 3))


def test_a_decoder_that_is_always_wrong_is_not_turned_round():
    scores = [Score(Event(code, 0, 0), value, Code.LEFT + Code.RIGHT - code) for code, value in ((769, 1), (770, -1))]
    assert metrics.measure(scores, np.arange(2.0), [769, 770])["auc"] == 0


def test_information_and_accuracy_by_repetitions():
    assert metrics.bits(1, 36) == pytest.approx(np.log2(36)) and metrics.bits(0.01, 36) == 0
    assert metrics.bits(0.9, 2) == pytest.approx(0.531, abs=1e-3)
    is_target = np.arange(6000) % 6 == 0
    noise = np.random.default_rng(0).normal(size=6000)
    assert metrics.by_repetitions(is_target, noise, 0.25)[0]["accuracy"] == pytest.approx(1 / 36, abs=0.015)
    perfect = metrics.by_repetitions(is_target, noise + 100 * is_target, 0.25)
    assert perfect[1]["bits_per_minute"] == pytest.approx(np.log2(36) * 10)


def test_subjects_are_read_from_names():
    names = {"a/gtec1-test_raw.fif": "gtec1", "S004R08.edf": "S004", "sub-x1/eeg/run.xdf": "sub-x1", "e3_2.dat": "e3"}
    assert {name: subject_of(name) for name in names} == names


@pytest.mark.parametrize(
    ("seeds", "options", "sentence"),
    [
        ([1, 1], {}, "hold the same EEG"),
        ([1], {"split_names": ["cross-session"]}, "needs two files of one subject"),
        ([1], {"subjects": ["a", "b"]}, "1 files but 2 subjects"),
        ([1], {"settings": {"decoder": ["mdm", "swdla"]}}, "Did you mean 'swlda'"),
    ],
)
def test_slips_are_refused(seeds, options, sentence):
    with pytest.raises(BrainloopError, match=sentence):
        evaluate(P300, [person("ann", seed, 2) for seed in seeds], jobs=1, **options)


def test_the_command_runs_in_parallel_and_writes_a_report(cli, p300_files, tmp_path):
    options = ["--set", "decoder=toeplitz-lda", "--subjects", "a,a", "--split", "cross-session", "--jobs", "2"]
    result = json.loads(cli("evaluate", "p300", *p300_files, *options, "--json", "--report", "r.html").stdout)
    assert result["matrices"]["toeplitz-lda"][0][1] > 0.75
    assert "Cross-session AUC of toeplitz-lda" in (tmp_path / "r.html").read_text()
