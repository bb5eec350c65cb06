"""Whole BCIs from the general nodes, and their ways in and out."""

import re

import numpy as np
import pytest
import yaml
from graphs import content, make, parsed, signal, sine
from scipy.io import savemat
from simulated import auc, p300_recording
from stacks import of_type, receive_until

from brainloop import Code, messages
from brainloop.errors import BrainloopError
from brainloop_processing import offline, scenario
from brainloop_processing.graph import Graph
from brainloop_processing.items import Event, Features
from brainloop_processing.model import Model
from brainloop_recordings import Marker, Recording, read

PNG = b"\x89PNG\r\n\x1a\n" + bytes(20)


def imagined(seed, codes):
    """Each class silences one of three mixed rhythms for four seconds."""
    rng, sfreq = np.random.default_rng(seed), 128
    sources = rng.normal(size=(6 * sfreq * (len(codes) + 1), 6))
    for trial, code in enumerate(codes):
        sources[(6 * trial + 2) * sfreq : (6 * trial + 6) * sfreq, code - Code.LEFT] *= 0.4
    markers = [Marker((6 * trial + 2) * sfreq, str(code)) for trial, code in enumerate(codes)]
    data = sources @ np.random.default_rng(0).normal(size=(6, 6)) * 1e-5
    return Recording("imagined", data, sfreq, ["C3", "Cz", "C4", "P3", "Pz", "P4"], ["eeg"] * 6, markers)


@pytest.fixture
def documented(pytestconfig):
    page = (pytestconfig.rootpath / "docs" / "composing.md").read_text(encoding="utf-8")
    return [yaml.safe_load(block) for block in re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)]


@pytest.mark.parametrize(("method", "classes"), [("lda", 2), ("logistic", 2), ("svm", 3), ("lda", 3)])
def test_the_classic_chain_is_trained_saved_and_used(documented, method, classes):
    codes, chain = [769, 770, 771][:classes] * 6, documented[0]
    chain["nodes"]["classifier"]["settings"] = {"method": method}
    chain["nodes"]["epochs"]["settings"]["labels"] = codes[:classes]
    model = offline.train(scenario.parse(chain, ""), {}, [imagined(1, codes), imagined(2, codes)])
    given = list(offline.run(Graph.from_model(Model.from_bytes(model.to_bytes()), {}), imagined(3, codes[::-1])))

    scores = [item for item in given if item.kind == "scores"]
    assert [score.prediction for score in scores] == codes[::-1]
    assert all((score.score > 0) == (classes > 2 or score.prediction == Code.RIGHT) for score in scores)
    votes = [item for item in given if item.kind == "decisions" and item.event.onset % 6 > 4]
    assert np.mean([vote.item == codes[::-1][int(vote.event.onset // 6) % len(codes)] for vote in votes]) > 0.85


def test_a_p300_chain_finds_targets(documented):
    model = offline.train(scenario.parse(documented[1], ""), {}, [p300_recording(20, 1, sfreq=128)])
    assert auc(offline.predict(model, p300_recording(10, 2, sfreq=128))) > 0.75


def test_training_without_examples_says_what_to_do():
    with pytest.raises(BrainloopError, match=r"has none\. Check the labels"):
        list(make("classifier").on_events(Event(Code.TRAIN, 0, 0)))


@pytest.fixture
def recordings(tmp_path, monkeypatch):
    monkeypatch.setenv("BRAINLOOP_DATA", str(tmp_path))
    monkeypatch.delenv("BRAINLOOP_REPLAY_FOLDER", raising=False)
    (tmp_path / "recordings").mkdir()
    return tmp_path / "recordings"


def test_what_is_written_is_played_back_and_never_replaced(recordings):
    graph = Graph(parsed("out: {type: file-out, inputs: {signal: eeg, events: eeg}}"), {})
    first = imagined(1, [769, 770])
    for recording in (first, imagined(2, [769])):
        list(offline.run(graph, recording))
    assert len(read(recordings / "file-out" / "output-2.xdf").markers) == 1

    played = list(make("file-in", file="file-out/output.xdf").on_signal(signal(np.zeros(5000))))
    assert [(event.code, event.time) for event in played[:-1]] == [(769, 102), (770, 108)]
    np.testing.assert_array_equal(played[-1].data, first.data)


def test_features_are_written_as_text(recordings):
    make("file-out", file="Zoë 1.csv").on_features(Features(np.array([1.5, 2]), ["=1+1", "a,b"], 3, 3, Event(7, 3, 3)))
    assert (recordings / "file-out" / "Zoë 1.csv").read_text() == 'time,event,\'=1+1,"a,b"\n3.000000,7,1.5,2.0\n'


def test_files_stay_inside_the_recordings(recordings):
    outside = recordings.parent / "outside.csv"
    outside.write_text("C3\n1\n2\n")
    (recordings / "link.csv").symlink_to(outside)
    for settings in [
        *({"file": name} for name in ("../outside.csv", str(outside), "link.csv")),
        {"file": "a.csv", "events_file": "../outside.csv"},
    ]:
        with pytest.raises(BrainloopError, match="leads out of the recordings"):
            list(make("file-in", **settings).on_signal(signal(sine(1))))
    for name in ("../a", str(outside), "a/b", ".hidden", "a\n"):
        with pytest.raises(BrainloopError, match="not valid"):
            make("file-out", file=name)


def test_a_header_cannot_name_samples_outside_the_recordings(recordings):
    np.zeros(100, "<f4").tofile(recordings.parent / "outside.fdt")
    header = {
        "data": "../outside.fdt",
        "nbchan": 1,
        "pnts": 100,
        "trials": 1,
        "srate": 100.0,
        "chanlocs": [],
        "event": [],
    }
    savemat(recordings / "a.set", {"EEG": header}, appendmat=False)
    with pytest.raises(BrainloopError, match="another folder"):
        list(make("file-in", file="a.set").on_signal(signal(sine(1))))


def test_a_disk_that_fails_does_not_end_the_run(recordings):
    (recordings / "file-out").touch()
    node, warnings = make("file-out"), []
    node.warn = warnings.append
    for start in (0, 10):
        node.on_signal(signal(np.zeros(10), start=start))
    assert len(warnings) == 1 and "stopped writing" in warnings[0]


def test_a_scenario_publishes_its_tags_once_and_no_view_is_recorded(stack):
    nodes = """
    cues: {type: sequence, settings: {steps: [{events: [Left], seconds: 0.2}], repetitions: 3, start: 0.3, last: Up},
           inputs: {signal: eeg}}
    power: {type: band-power, settings: {length: 0.2}, inputs: {signal: eeg}}
    gauge: {type: gauge, inputs: {features: power}}
    out: {type: bus-out, inputs: {events: [cues, eeg], features: power, signal: eeg}}
    """
    assert stack.api.put("/scenarios/publishing", json=content(nodes)).is_success
    bus = stack.bus("event", "control", "eeg.out-1", "stream.out-1", "view", "problem")
    run = stack.start(scenario="publishing", record=True)
    heard = receive_until(bus, lambda message: getattr(message, "code", 0) == Code.UP)
    assert [event.code for event in of_type(messages.Event, heard)] == [Code.LEFT] * 3 + [Code.UP]
    assert {message.run for message in of_type(messages.Control | messages.Stream, heard)} == {run}
    assert {message.type for message in heard} == {"event", "control", "samples", "stream", "view"}
    stack.api.post("/runs/current/stop")
    (name,) = (entry["name"] for entry in stack.api.get("/recordings").json() if entry["run"] == run)
    recorded = stack.api.get(f"/recordings/{name}/file").content
    assert b'"type":"control"' in recorded and b'"type":"view"' not in recorded


def test_only_pictures_and_sounds_are_stored(stack):
    assert stack.api.put("/media/Füße 1.JPG", content=PNG).status_code == 204
    assert "Füße 1.JPG" in stack.api.get("/media").json()
    answer = stack.api.get("/media/Füße 1.JPG")
    assert (answer.content, answer.headers["content-type"]) == (PNG, "image/png")
    for name, body in (("a.svg", b"<svg/>"), ("a.png", b"<html>"), ("a.wav", PNG), ("a.png", b""), (".png", PNG)):
        assert stack.api.put(f"/media/{name}", content=body).status_code == 422
    assert stack.api.delete("/media/Füße 1.JPG").status_code == 204
    assert stack.api.get("/media/Füße 1.JPG").status_code == 404
