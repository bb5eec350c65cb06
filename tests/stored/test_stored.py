"""What format 1 stored must always open and mean the same. The simulated files in `1/` are never made again."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from commands import command

from brainloop_processing import offline
from brainloop_processing.graph import Graph
from brainloop_processing.items import Control, Score
from brainloop_processing.model import Model
from brainloop_recordings import Marker, Recording, read

STORED = Path(__file__).with_name("1")
ANSWERS = json.loads((STORED / "answers.json").read_text())
EVENTS = {"p300": [(4, "33285"), (5, "33286")], "motor-imagery": [(4, "769")], "ssvep": [(3, "33025"), (4, "32779")]}


def answers(name):
    """A model's first and last scores and controls, for 12 s of fixed sines."""
    model = Model.load(STORED / f"{name}.model")
    times, count = np.arange(12 * 128)[:, None, None] / 128, len(model.ch_names)
    frequencies = np.linspace(2, 30, 12 * count).reshape(12, count)
    data = 3e-6 * np.sin(2 * np.pi * frequencies * times).sum(axis=1)
    markers = [Marker(128 * time, code) for time, code in EVENTS.get(name, [])]
    recording = Recording(name, data, 128, model.ch_names, ["eeg"] * count, markers)
    outputs = list(offline.run(Graph.from_model(model, {}), recording))
    controls = [float(item.value) for item in outputs if isinstance(item, Control)]
    scores = [float(item.score) for item in outputs if isinstance(item, Score)]
    return {"scores": scores, "controls": controls[:2] + controls[-2:]}


@pytest.mark.parametrize("name", ["p300", "motor-imagery", "ssvep", "beta-rebound", "neurofeedback"])
def test_a_model_gives_the_same_answers(name):
    assert ANSWERS[name]["scores"] or ANSWERS[name]["controls"]
    assert answers(name) == {kind: pytest.approx(values, rel=1e-6) for kind, values in ANSWERS[name].items()}


def test_a_recording_opens_and_replays(tmp_path):
    recording = read(STORED / "run.xdf")
    assert (recording.sfreq, recording.ch_names) == (64, ["Cz", "Pz", "Oz"])
    assert sum(marker.code == 33285 for marker in recording.markers) == 10
    command(tmp_path, "replay", STORED / "run.xdf")


def test_subjects_and_displays_open(stack):
    for kind in ("subject", "display"):
        (stack.config.data / f"{kind}s").mkdir(exist_ok=True)
        shutil.copy(STORED / f"{kind}.json", stack.config.data / f"{kind}s" / "old.json")
    assert stack.api.get("/subjects/old").json()["notes"] == "left-handed"
    assert stack.api.get("/displays/old").json()["offset"] == 0.021
    for kind in ("subjects", "displays"):
        stack.api.delete(f"/{kind}/old")
