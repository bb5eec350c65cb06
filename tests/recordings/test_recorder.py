"""The recorder in a stack: what it stores, what it survives, and replay."""

import json
import os
import resource
import signal

import numpy as np
import pytest
import pyxdf
from commands import command
from stacks import of_type, receive_until, wait_until

from brainloop import BrainloopError, Decision, Samples, Stim
from brainloop.messages import Outcome, Problem
from brainloop_processing.replay import replay
from brainloop_recorder.tape import Tape
from brainloop_recordings import Marker, Recording, journal, read
from brainloop_recordings.writing import write


def played(stack, settings, game="brain-invaders", **request):
    settings = settings | {"simulator.sfreq": 128}
    run = stack.wait_for_run(stack.start(game=game, headless=True, settings=settings, **request))
    assert run["state"] == "finished", run
    return run, stack.config.data / "recordings" / run["recording"]


@pytest.fixture(scope="module")
def calibrated(_shared_stack):
    return played(_shared_stack, settings={"levels": 1, "calibration_repetitions": 8, "simulator.response": 0.5})


def entries(path):
    with path.open("rb") as file:
        return list(journal.Reader(file))


def test_an_adaptive_game_is_stored_whole_and_replays_to_the_same_decisions(stack, tmp_path, calibrated):
    stack.api.put("/subjects/Zoë <B>", json={}).raise_for_status()
    bus = stack.bus("eeg", "decision", "outcome")
    run, path = played(
        stack, subject="Zoë <B>", model=calibrated[0]["model"], settings={"mode": "adaptive", "levels": 2}
    )
    messages = receive_until(bus, lambda message: isinstance(message, Outcome))
    decisions = of_type(Decision, messages)

    streams = {stream["info"]["name"][0]: stream["time_series"] for stream in pyxdf.load_xdf(path)[0]}
    np.testing.assert_array_equal(streams["eeg.p1"], np.vstack([block.data for block in of_type(Samples, messages)]))
    assert [json.loads(text)["evidence"] for (text,) in streams["decision"]] == [each.evidence for each in decisions]
    setup = json.loads(streams["recorder"][0][0])
    assert setup["model"] and setup["version"] and setup["scenario"]["name"] == "p300"

    report = json.loads(command(tmp_path, "replay", run["id"], "--data", stack.config.data, "--json").stdout)
    assert (report["match"], report["largest_difference"]) == (True, 0)
    assert report["decisions"] == {"recorded": len(decisions), "replayed": len(decisions), "changed": 0}
    assert not replay(path, {"mode": "calibrated"})["match"]  # So adaptation is part of what matched.
    with pytest.raises(BrainloopError, match="--model"):
        replay(path, {"decoder": "mdm"})

    (listed,) = [entry for entry in stack.api.get("/recordings").json() if entry["run"] == run["id"]]
    assert (listed["subject"], listed["name"], listed["size"]) == ("Zoë <B>", run["recording"], path.stat().st_size)
    assert stack.api.get(f"/recordings/{listed['name']}/file").content == path.read_bytes()


def test_replay_shows_what_another_decoder_or_a_wrong_record_changes(stack, tmp_path, calibrated):
    run, path = calibrated
    other = stack.api.post(f"/recordings/{run['recording']}/replay", json={"settings": {"decoder": "mdm"}}).json()
    assert not other["match"] and other["largest_difference"] > 0.01 and other["decisions"]["replayed"]

    stored, tape = entries(path), Tape(tmp_path / "wrong.xdf", True, pytest.fail)
    last = [entry for entry in stored if isinstance(entry, dict) and entry["type"] == "decision"][-1]
    item, last["item"] = last["item"], 99
    tape.begin(journal.about(path))
    for entry in stored:
        tape.write(entry, 0) if isinstance(entry, dict) else tape.write_samples(entry, tape.streams["p1"])
    tape.close()
    shown = command(tmp_path, "replay", "wrong.xdf", fails=True).stdout
    assert f"item 99, confident True -> item {item}," in shown and shown.count("->") == 1


def test_a_game_of_two_replays_and_each_player_can_be_trained_on(stack, tmp_path):
    _, path = played(stack, {"players": 2, "levels": 1, "calibration_repetitions": 3, "decoder": "mdm"})
    report = replay(path, {})
    assert report["match"] and report["decisions"]["recorded"]
    for player in ("p1", "p2"):
        command(tmp_path, "train", "p300", path, "--out", player, "--set", f"stream={player}", "--set", "decoder=mdm")
    assert (tmp_path / "p1").read_bytes() != (tmp_path / "p2").read_bytes()


def test_continuous_control_replays_too(stack):
    _, path = played(stack, {"baseline": 8, "blocks": 1, "block_seconds": 3}, "neurofeedback")
    report = replay(path, {})
    assert report["match"] and report["controls"]["recorded"] > 10
    assert replay(path, {"band": [15, 20]})["controls"]["changed"] > 10


def test_a_run_need_not_be_recorded(stack):
    before = stack.api.get("/recordings").json()
    assert stack.api.get(f"/runs/{stack.start(record=False)}").json()["recording"] is None
    assert stack.api.get("/recordings").json() == before


def test_upload_info_and_download(stack):
    content = b"Cz;Marker\r\n" + b"1,5;0\r\n" * 160_000 + b"2,5;T1\r\n"
    address = "/recordings/Zoë/-day 1.csv"
    assert stack.api.put(address, content=content).json()["size"] == len(content) > 2**20
    assert stack.api.put(address, content=b"other").status_code == 409
    assert stack.api.get(f"{address}/file").content == content
    assert "--set sfreq=" in stack.api.get(address).json()["detail"]
    facts = stack.api.get(address, params={"sfreq": 256, "events.T1": "left"}).json()
    assert (facts["n_samples"], facts["codes"]) == (160_001, {"T1": 769})
    assert "command line" in stack.api.get(address, params={"Events_File": "other.csv"}).json()["detail"]
    assert stack.api.get("/recordings/absent.edf/file").status_code == 404
    for name in ("%2E%2E%2Fout.edf", "%2Fout.edf", "no-ending", "a%00.edf", "Zoë/-day 1.csv/x.edf"):
        assert stack.api.put(f"/recordings/{name}", content=b"x").status_code == 422
    assert stack.api.put("/recordings/empty.edf").status_code == 422
    assert not list(stack.config.data.rglob("*.partial"))


def test_nothing_is_lost_to_a_kill_a_broker_restart_or_a_full_disk(own_stack):
    stack, folder = own_stack, own_stack.config.data / "recordings"
    data = np.random.default_rng(0).normal(0, 1e-5, (256 * 280, 2))
    markers = [Marker(sample, "7") for sample in range(0, len(data), 128)]
    write(Recording("source", data, 256.0, ["Cz", "Pz"], ["eeg"] * 2, markers), folder / "source.fif")
    problems = stack.bus("problem")
    run = stack.start(sources=[{"driver": "replay", "settings": {"file": "source.fif"}}])
    path = folder / stack.api.get(f"/runs/{run}").json()["recording"]

    def wait_for_more_samples():
        def count():
            return sum(isinstance(entry, Samples) for entry in entries(path))

        before = count()
        wait_until(lambda: count() > before + 8)

    def kill(name):
        process = stack.supervisor.processes[name]
        os.kill(process.pid, signal.SIGKILL)
        wait_until(lambda: stack.supervisor.processes[name] is not process)

    wait_for_more_samples()
    pid = stack.pids()["recorder"]
    unlimited = resource.prlimit(pid, resource.RLIMIT_FSIZE)
    resource.prlimit(pid, resource.RLIMIT_FSIZE, (path.stat().st_size + 2000, unlimited[1]))
    receive_until(problems, lambda message: isinstance(message, Problem) and "not being recorded" in message.text)
    assert (so_far := read(path)).n_samples and (so_far.data == data[: so_far.n_samples]).all()
    resource.prlimit(pid, resource.RLIMIT_FSIZE, unlimited)
    wait_for_more_samples()
    for name in ("recorder", "bus"):
        kill(name)
        wait_for_more_samples()
    assert stack.api.post(f"/runs/{run}/stop").json()["state"] == "stopped"

    stored = entries(path)
    blocks = of_type(Samples, stored)
    assert [block.index for block in blocks] == list(range(0, 16 * len(blocks), 16))
    (signal_stream,) = pyxdf.load_xdf(path, select_streams=[{"type": "EEG"}])[0]
    np.testing.assert_array_equal(signal_stream["time_series"], data[: 16 * len(blocks)])
    events = [entry["seq"] for entry in of_type(dict, stored) if entry["type"] == "event"]
    assert events == list(range(1, len(events) + 1)) and events
    assert not [entry for entry in of_type(dict, stored) if entry["type"] == "gap"]
    assert stored[-1]["type"] == "end"


def test_what_cannot_be_fetched_again_is_marked(stack):
    run = stack.start()
    outside = stack.bus()
    outside.publish(Stim(code=1))
    outside._sent["stim"] += 2  # As if two had been lost on their way.
    outside.publish(Stim(code=2))
    outside.settle(["recorder"])
    status = stack.api.post(f"/runs/{run}/stop").json()
    stored = of_type(dict, entries(stack.config.data / "recordings" / status["recording"]))
    assert [(entry["of"], entry["first"], entry["seq"]) for entry in stored if entry["type"] == "gap"] == [
        ("stim", 2, 3)
    ]
    assert any("gap is marked" in problem for problem in status["problems"])
