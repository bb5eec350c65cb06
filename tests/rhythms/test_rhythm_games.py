"""Short games by the simulated player. `brainloop bench rhythm-games` plays whole ones."""

import numpy as np
import pytest
from rhythm_recordings import imagery_recording
from simulated import record
from stacks import of_type, receive_until

from brainloop.codes import Code
from brainloop.messages import Hold, RunState, Schedule, Stim
from brainloop_games import graz
from brainloop_games.games.handball import MONTAGE
from brainloop_processing import offline, scenario

FORCE = {"trials": 10, "free_flight": 0, "simulator.sfreq": 128}
FEEDBACK = {"baseline": 40, "blocks": 2, "block_seconds": 30, "simulator.sfreq": 128}


def messages_until_the_end(bus):
    return receive_until(bus, lambda message: isinstance(message, RunState) and message.state != "running", 280)


def test_handball_is_won_with_the_papers_timing(stack):
    bus = stack.bus("stim", "run")
    run = stack.start(
        game="handball", headless=True, settings={"trials": 6, "calibration_trials": 10, "simulator.sfreq": 128}
    )
    stims = of_type(Stim, messages_until_the_end(bus))
    assert stack.wait_for_run(run)["result"]["success_rate"] >= 0.8

    def seconds_into_trial(*codes):
        starts = [stim.time for stim in stims if stim.code == Code.START_OF_TRIAL]
        times = [stim.time for stim in stims if stim.code in codes]
        return [round(time - max(start for start in starts if start < time), 3) for time in times]

    assert seconds_into_trial(Code.GDF_BEEP) == [2] * 26
    assert seconds_into_trial(Code.LEFT, Code.RIGHT) == [3] * 20 + [3.25] * 6
    assert seconds_into_trial(Code.FEEDBACK_CONTINUOUS) == [4] * 6
    assert seconds_into_trial(Code.END_OF_TRIAL) == [8] * 26


def test_handball_is_left_to_chance_without_a_response(stack):
    settings = {"trials": 20, "calibration_trials": 5, "decoder": "laplacian-lda", "simulator.sfreq": 128}
    assert stack.play("handball", settings=settings | {"simulator.response": 0})["success_rate"] <= 0.7


def test_cues_are_balanced():
    cues = graz.shuffled(["left", "right"], 40, np.random.default_rng(0))
    assert cues.count("left") == 20
    assert cues[:20].count("left") not in (0, 20)


@pytest.mark.parametrize(
    ("game", "settings", "chance"), [("use-the-force", FORCE, 0.2), ("neurofeedback", FEEDBACK, 0.55)]
)
def test_success_needs_the_response(stack, game, settings, chance):
    assert stack.play(game, settings=settings)["success_rate"] >= 0.8
    assert stack.play(game, settings=settings | {"simulator.response": 0})["success_rate"] <= chance


def test_a_ratio_can_be_trained_down(stack):
    task = {"band": [4, 8], "over": [13, 21], "channels": ["Fz", "Cz"], "direction": "down", "blocks": 4}
    assert stack.play("neurofeedback", settings=FEEDBACK | task)["success_rate"] >= 0.7


def test_a_pause_takes_the_trial_back_and_shows_it_again(stack):
    bus = stack.bus("stim", "schedule")
    stack.start(game="handball", headless=True, speed="real")
    first = receive_until(bus, lambda message: isinstance(message, Schedule) and message.cues)[-1]
    bus.publish(Hold(key="test", reason="Wait."))
    paused = receive_until(bus, lambda message: isinstance(message, Schedule) and message.paused)
    assert any(stim.code == Code.REJECTION and stim.ref for stim in of_type(Stim, paused))
    bus.publish(Hold(key="test"))
    again = receive_until(bus, lambda message: isinstance(message, Schedule) and message.cues)[-1]
    assert (again.scene, again.cues) == (first.scene, first.cues)


def test_after_a_crash_handball_keeps_its_score_and_takes_the_cut_trial_back(own_stack):
    training = imagery_recording(8, seed=1, response=3)
    model = offline.train(scenario.load("motor-imagery"), {"decoder": "laplacian-lda"}, [training])
    assert own_stack.api.put("/models/hands", content=model.to_bytes()).is_success
    bus = own_stack.bus("stim", "schedule")

    def until_tag(*codes):
        return receive_until(bus, lambda message: isinstance(message, Stim) and message.code in codes)

    settings = {"trials": 2, "simulator.response": 3, "simulator.sfreq": 128}
    own_stack.start(game="handball", headless=True, speed="real", model="hands", settings=settings)
    until_tag(Code.CORRECT)
    cue = until_tag(Code.LEFT, Code.RIGHT)[-1]
    own_stack.supervisor.processes["games"].kill()
    resumed = until_tag(Code.START_OF_TRIAL)
    assert cue.ref in [stim.ref for stim in of_type(Stim, resumed) if stim.code == Code.REJECTION]
    scene = of_type(Schedule, resumed)[-1].scene
    assert (scene["trial"], scene["scored"]) == (2, [True])


def test_the_rhythms_wait_for_their_paradigm_and_outlast_the_response():
    def eeg(*stims, **settings):
        return record(stims, 4, channels=MONTAGE, sfreq=128, **settings).data

    foreign = Stim(code=Code.BASELINE_START, time=0.0, data={"rhythm": "trained", "band": "any"})
    assert np.array_equal(eeg(foreign), eeg())
    start = Stim(code=Code.START_OF_TRIAL, time=0.0)
    assert not np.array_equal(eeg(start, response=0), eeg(response=0))
    assert np.array_equal(eeg(start, response=0), eeg(start))
