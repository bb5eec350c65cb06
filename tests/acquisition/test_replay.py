import csv
import shutil
from dataclasses import replace

import numpy as np
import pytest
from commands import command
from simulated import record, save_fif
from sklearn.metrics import roc_auc_score
from stacks import of_type, receive_until

from brainloop import Event, Samples, Stim
from brainloop.messages import RunState, Score


def replay(stack, path, topics, **request):
    stack.config.replay_folder.mkdir(exist_ok=True, parents=True)
    shutil.copyfile(path, stack.config.replay_folder / path.name)
    bus = stack.bus("run", *topics)
    run = stack.start(sources=[{"driver": "replay", "settings": {"file": path.name}}], **request)
    messages = receive_until(bus, lambda message: isinstance(message, RunState) and message.state != "running")
    assert messages[-1].state == "finished", messages[-1]
    return messages, stack.wait_for_run(run)


def offline_and_live(stack, tmp_path, train, test):
    command(tmp_path, "train", "p300", train, "--out", "m")
    command(tmp_path, "predict", "m", test, "--out", "scores.csv")
    rows = list(csv.DictReader((tmp_path / "scores.csv").open()))
    stack.api.put("/models/replayed", content=(tmp_path / "m").read_bytes()).raise_for_status()
    live = of_type(Score, replay(stack, test, ["score"], model="replayed", speed="full")[0])
    assert [score.event for score in live] == [int(row["event"]) for row in rows]
    np.testing.assert_allclose([score.score for score in live], [float(row["score"]) for row in rows], 0, 1e-6)
    return roc_auc_score([row["event"] == "33285" for row in rows], [float(row["score"]) for row in rows]), len(rows)


def test_live_scores_equal_offline_ones(stack, tmp_path, p300_files):
    area, count = offline_and_live(stack, tmp_path, *p300_files)
    assert area > 0.75
    assert count == 144


def test_a_human_brain_invaders_run(stack, tmp_path, shared_data):
    files = [shared_data / "p300" / f"invaders2012-{part}_raw.fif" for part in ("train", "test")]
    area, count = offline_and_live(stack, tmp_path, *files)
    assert area >= 0.85
    assert count == 384


def test_real_speed_delivers_every_sample_and_event(stack, tmp_path):
    recording = record([Stim(code=7, time=0.5)], 1, drift_ppm=0)
    path = save_fif(recording, tmp_path / "short_raw.fif")
    messages, _ = replay(stack, path, ["eeg", "event"], settings={"replay.events.7": "left"})
    blocks = of_type(Samples, messages)
    np.testing.assert_allclose(np.vstack([block.data for block in blocks]), recording.data, atol=1e-10)
    assert [(event.code, event.sample) for event in of_type(Event, messages)] == [(769, 256)]
    assert len(blocks) == 32


def test_microvolts_read_as_volts_are_flagged(stack, tmp_path):
    recording = record([], 15)
    path = save_fif(replace(recording, data=recording.data * 1e6), tmp_path / "loud_raw.fif")
    assert "not the size of EEG" in replay(stack, path, [], speed="full")[1]["problems"][0]


@pytest.mark.parametrize(("file", "cause"), [("../models/x", "Only files inside"), ("absent.fif", "no file")])
def test_only_the_recordings_folder_is_replayed(stack, file, cause):
    response = stack.api.post("/runs", json={"sources": [{"driver": "replay", "settings": {"file": file}}]})
    assert response.status_code == 422
    assert cause in response.json()["detail"]
