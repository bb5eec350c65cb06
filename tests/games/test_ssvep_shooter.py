import json
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from simulated import save_fif
from ssvep_trials import ssvep_recording
from stacks import of_type, receive_until

from brainloop import Code, Stim
from brainloop.errors import BrainloopError
from brainloop.messages import Display, Hold, Onset, Outcome, Schedule
from brainloop_games.games.ssvep_shooter.check import judge
from brainloop_games.games.ssvep_shooter.flicker import Flicker
from brainloop_games.games.ssvep_shooter.rules import Command, Duel
from brainloop_processing import offline, scenario
from brainloop_processing.model import Model

GAME = "ssvep-shooter"


@pytest.fixture(scope="module")
def model():
    return offline.train(scenario.load("ssvep"), {}, [ssvep_recording(24, seed=1)]).to_bytes()


@pytest.fixture
def stored(stack, model):
    assert stack.api.put("/models/ssvep-yesterday", content=model).is_success
    yield "ssvep-yesterday"
    stack.api.delete("/models/ssvep-yesterday")


@pytest.mark.parametrize(
    ("rate", "frames"),
    [
        (60, [10, 6, 4]),
        (59.94, [10, 6, 4]),
        (74.99, [12, 8, 5]),
        (75.01, [12, 8, 5]),
        (120, [20, 12, 8]),
        (144, [24, 14, 10]),
    ],
)
def test_flicker_is_whole_frames_of_the_display(rate, frames):
    flicker = Flicker.on_display(rate)
    assert flicker.frames == frames
    assert np.multiply(flicker.frequencies, frames) == pytest.approx(rate)


def test_flicker_that_the_display_cannot_show_is_refused():
    assert Flicker.on_display(59.94, [7.5, 12, 20]).frames == [8, 5, 3]
    with pytest.raises(BrainloopError, match=r"nearest are \[12.0, 20.0, 15.0\]"):
        Flicker.on_display(60, [13, 21, 17])
    with pytest.raises(BrainloopError, match="flicker alike"):
        Flicker.on_display(12)


@pytest.mark.parametrize("held", [1, 10, 30, 600])
def test_random_commands_rarely_hit(held):
    rng, hits = np.random.default_rng(held), 0
    for _ in range(100):
        duel, commands = Duel.draw(0.0, rng), iter(rng.integers(4, size=601).repeat(held))
        while not duel.over:
            duel.obey(Command(next(commands)), 0.1)
        hits += duel.won
    assert hits <= 12


def test_a_whole_game_follows_the_papers_protocol(stack):
    bus = stack.bus("stim", "outcome")
    result = stack.play(GAME)
    assert len(result["seconds"]) == 8 and result["success_rate"] >= 0.8
    assert result["frequencies"] == [6, 10, 15]
    stims = of_type(Stim, receive_until(bus, lambda message: isinstance(message, Outcome)))
    labels = Counter(stim.code - Code.LABEL_00 for stim in stims if 0 <= stim.code - Code.LABEL_00 <= 0xFF)
    assert labels == dict.fromkeys(range(4), 8)
    starts, stops = (
        np.array([stim.time for stim in stims if stim.code == code])
        for code in (Code.VISUAL_STIMULATION_START, Code.VISUAL_STIMULATION_STOP)
    )
    assert stops - starts == pytest.approx(7)
    assert starts[1:] - stops[:-1] == pytest.approx(4, abs=0.05)


def test_with_no_response_the_ship_does_not_win(stack, stored):
    result = stack.play(GAME, model=stored, settings={"simulator.response": 0, "targets": 2})
    assert result["seconds"] == [None, None] and result["success_rate"] == 0


def test_fbcca_plays_at_once_and_a_seed_repeats_it(stack):
    bus = stack.bus("schedule", "outcome")
    request = {"seed": 3, "settings": {"decoder": "fbcca", "targets": 1, "frequencies": [7.5, 12, 20]}}
    result = stack.play(GAME, **request)
    schedules = of_type(Schedule, receive_until(bus, lambda message: isinstance(message, Outcome)))
    assert {schedule.scene["phase"] for schedule in schedules if not schedule.paused} == {"play"}
    assert result["success_rate"] == 1
    assert stack.play(GAME, **request) == result


def test_a_display_that_does_not_fit_the_model_stops_the_game(stack, stored):
    bus = stack.bus("schedule")
    run_id = stack.start(game=GAME, model=stored)
    # Stands in for a page on a 144 Hz screen.
    receive_until(bus, lambda message: isinstance(message, Schedule))
    bus.publish(Display(renderer="fast", ready=True, refresh_rate=144))
    schedule = receive_until(bus, lambda message: isinstance(message, Schedule) and message.cues)[-1]
    assert schedule.cues[0].show == {"frames": [24, 14, 10]}
    bus.publish(Onset(schedule=schedule.id, cue=0, time=bus.now()))
    assert "6, 10, 15 Hz, not at 6, 10.29, 14.4 Hz" in stack.wait_for_run(run_id)["error"]


def test_a_pause_voids_the_trial_and_shows_it_again(stack):
    bus = stack.bus("stim", "schedule")
    stack.start(game=GAME, headless=True, speed="real")

    def until(code):
        return of_type(Stim, receive_until(bus, lambda message: isinstance(message, Stim) and message.code == code))

    label = until(Code.VISUAL_STIMULATION_START)[-3].code
    bus.publish(Hold(key="operator", reason="Tea break."))
    assert [stim.code for stim in until(Code.VISUAL_STEADY_STATE_STIMULATION_STOP)][-2] == Code.REJECTION
    bus.publish(Hold(key="operator"))
    assert until(Code.VISUAL_STIMULATION_START)[-3].code == label


def test_the_live_check_tells_a_good_model_from_a_useless_one(stack, stored):
    good = stack.play(GAME, model=stored, settings={"check": True})
    assert good["usable"] and good["auc"] > 0.9
    useless = stack.play(GAME, model=stored, settings={"check": True, "simulator.response": 0})
    assert not useless["usable"] and "calibrate again" in useless["advice"]


def test_the_check_of_a_recording_reads_names_as_the_model_and_the_operator_say(cli, model, tmp_path):
    replace(Model.from_bytes(model), events={"slow": Code.LABEL_00 + 1}).save(tmp_path / "model")
    recording, names = ssvep_recording(12, seed=2), {Code.LABEL_00 + 1: "slow", Code.LABEL_00 + 3: "fast"}
    markers = [replace(marker, name=names.get(marker.code, marker.name)) for marker in recording.markers]
    today = save_fif(replace(recording, markers=markers), tmp_path / "today_raw.fif")
    result = json.loads(cli("check", "model", today, "--json", "--set", "events.fast=Label_03").stdout)
    assert result["usable"] and result["trials"] == 12
    assert list(result["auc_by_label"]) == ["Label_01", "Label_02", "Label_03"]


def test_the_check_needs_every_frequency():
    scores = dict.fromkeys(range(Code.LABEL_00, Code.LABEL_00 + 3), 0.0)
    with pytest.raises(BrainloopError, match="Label_02"):
        judge([(Code.LABEL_00, scores), (Code.LABEL_00 + 1, scores)])
