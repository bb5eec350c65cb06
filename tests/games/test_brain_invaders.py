import json
from collections import Counter
from itertools import combinations, pairwise

import numpy as np
import pytest
from stacks import of_type, receive_until

from brainloop import Code, Decision, Event
from brainloop.messages import Display, Hold, Outcome, Schedule
from brainloop_games.games.brain_invaders import team
from brainloop_games.games.brain_invaders.levels import LEVELS
from brainloop_games.oddball import Timing, draw_groups
from brainloop_processing import offline, scenario
from brainloop_recordings import read

QUICK = {"decoder": "toeplitz-lda", "simulator.sfreq": 128, "simulator.channels": ["Cz", "Pz", "P7", "P8"]}


def test_each_alien_flashes_twice_and_no_two_share_both_groups():
    rng = np.random.default_rng(0)
    repetitions = [draw_groups(6, rng) for _ in range(50)]
    for groups in repetitions:
        assert [len(group) for group in groups] == [6] * 12
        assert Counter(alien for group in groups for alien in group) == dict.fromkeys(range(36), 2)
        assert max(len(set(a) & set(b)) for a, b in combinations(groups, 2)) == 1
    assert len({str(sorted(groups)) for groups in repetitions}) == 50


def test_gaps_are_redrawn_not_clipped():
    rng = np.random.default_rng(0)
    gaps = np.array([Timing(0.1, 0.1, 0.02, 0.5).draw_gap(rng) for _ in range(20_000)])
    assert 0.02 < gaps.min() < 0.021 and 0.48 < gaps.max() < 0.5
    assert gaps.mean() == pytest.approx(0.116, abs=0.003)  # The mean of the bounded exponential.


def test_twelve_levels_move_in_twelve_ways():
    assert len({level.pattern for level in LEVELS}) == len(LEVELS) == 12


def test_a_whole_game_from_the_command_line(cli):
    result = json.loads(cli("play", "brain-invaders", "--headless", "--json").stdout)
    assert len(result["repetitions"]) == 12
    assert result["success_rate"] >= 0.9
    assert result["score"] == sum(840 // count for count in result["repetitions"] if count)


def test_with_no_response_play_is_chance_and_eight_misses_lose(stack):
    bus = stack.bus("schedule", "outcome")
    settings = QUICK | {"simulator.response": 0, "calibration_repetitions": 12}
    result = stack.play("brain-invaders", seed=1, settings=settings, record=False)
    assert result["success_rate"] <= 4 / 12  # Chance is 1/12.
    schedules = of_type(Schedule, receive_until(bus, lambda message: isinstance(message, Outcome)))
    breaks = [schedule for schedule in schedules if schedule.scene["step"] == "break"][-12:]
    assert [schedule.duration for schedule in breaks] == [2] * 12
    lost = [schedule.scene for schedule, count in zip(breaks, result["repetitions"], strict=True) if count is None]
    assert lost and all(scene["attempts"] == [False] * 8 and len(scene["alive"]) == 28 for scene in lost)


def test_adaptive_mode_needs_no_calibration_and_a_seed_repeats_it(stack):
    request = {"seed": 5, "settings": {"mode": "adaptive", "levels": 3, "simulator.sfreq": 128}}
    first = stack.play("brain-invaders", **request)
    bus = stack.bus("schedule", "outcome")
    assert stack.play("brain-invaders", **request) == first
    schedules = of_type(Schedule, receive_until(bus, lambda message: isinstance(message, Outcome)))
    assert {schedule.scene["phase"] for schedule in schedules} == {"play"}
    assert first["success_rate"] > 0.6


def test_a_hold_voids_the_repetition_in_real_time(stack):
    bus = stack.bus("event", "schedule", "decision")
    stack.start(game="brain-invaders", headless=True, speed="real", settings={"mode": "adaptive"})
    watcher = stack.bus("event", "schedule", "decision")
    receive_until(watcher, lambda message: isinstance(message, Event) and message.code == Code.NON_TARGET)
    bus.publish(Hold(key="operator", reason="Tea break."))
    receive_until(watcher, lambda message: isinstance(message, Schedule) and message.paused == "Tea break.")
    bus.publish(Hold(key="operator"))
    messages = receive_until(watcher, lambda message: isinstance(message, Decision))
    codes = [event.code for event in of_type(Event, messages)]
    after = codes[codes.index(Code.REJECTION) :]
    assert after.count(Code.TARGET) == 2 and after.count(Code.NON_TARGET) == 10
    assert messages[-1].repetitions == 1
    assert [shown.scene["step"] for shown in of_type(Schedule, messages) if not shown.paused] == ["cue", "flash"]


def test_nothing_flashes_until_a_renderer_is_ready(stack):
    bus = stack.bus("schedule")
    stack.start(game="brain-invaders")
    bus.publish(Display(renderer="mine", ready=False, refresh_rate=60))
    waiting = receive_until(bus, lambda schedule: schedule.renderer == "mine")
    assert all(schedule.paused and not schedule.cues for schedule in waiting)


def model_of(file):
    return offline.train(scenario.load("p300"), {}, [read(file)])


def test_a_game_on_a_recording_ends_when_it_does(cli, p300_files, tmp_path):
    train, test = p300_files
    model_of(train).save(tmp_path / "m")
    done = cli("play", "brain-invaders", "--headless", "--json", "--recording", test, "--model", "m")
    result = json.loads(done.stdout)
    assert 3 <= len(result["repetitions"]) < 12
    assert sum(count or 3 for count in result["repetitions"]) <= 12


def test_a_game_on_human_eeg(stack, shared_data):
    train, test = (shared_data / f"p300/invaders2012-{part}_raw.fif" for part in ("train", "test"))
    stack.api.put("/models/invaders2012", content=model_of(train).to_bytes()).raise_for_status()
    stack.api.put(f"/recordings/{test.name}", content=test.read_bytes()).raise_for_status()
    sources = [{"driver": "replay", "settings": {"file": test.name}}]
    result = stack.play("brain-invaders", model="invaders2012", sources=sources, record=False)
    assert result["success_rate"] >= 0.75


def test_flashes_land_on_frames_with_the_papers_timing(stack):
    bus = stack.bus("event", "outcome")
    stack.play("brain-invaders", settings={"levels": 0, "calibration_repetitions": 2, "flash": 0.06})
    events = of_type(Event, receive_until(bus, lambda message: isinstance(message, Outcome)))
    flashes = [event for event in events if event.code in (Code.TARGET, Code.NON_TARGET)][:12]
    for first, second in pairwise(flashes):
        frames = (second.time - first.time) * 60
        assert frames == pytest.approx(round(frames)) and 4 <= round(frames) <= 35
        assert first.sample == pytest.approx(first.time * 512 * (1 + 50e-6))


def test_two_players_need_fewer_repetitions_than_either_alone(stack):
    def spent(**settings):
        settings |= QUICK | {"calibration_repetitions": 20}
        return [count or 8 for count in stack.play("brain-invaders", settings=settings, record=False)["repetitions"]]

    together = spent(players=2)
    assert len(together) == 9
    assert sum(together) < min(sum(spent(levels=9, **{"simulator.person": person})) for person in (1, 2))


def test_a_teams_gaps_are_the_papers():
    rng = np.random.default_rng(0)
    gaps = np.array([Timing(0.1, *team.GAPS).draw_gap(rng) for _ in range(5000)])
    assert gaps.min() >= 0.05 and gaps.max() <= 1 and gaps.mean() == pytest.approx(0.12, abs=0.003)


def test_a_split_amplifier_and_a_cannon_that_waits_for_confidence(stack):
    settings = {"players": 2, "split": [["Pz", "P7"], ["Cz", "P8"]], "levels": 1, "calibration_repetitions": 8}
    (repetitions,) = stack.play("brain-invaders", settings=QUICK | settings | {"confidence": 1})["repetitions"]
    assert repetitions > 8


def test_a_model_of_one_player_is_refused_for_two(stack):
    settings = QUICK | {"levels": 0, "calibration_repetitions": 2}
    alone = stack.start(game="brain-invaders", headless=True, settings=settings)
    model = stack.wait_for_run(alone)["model"]
    run = stack.wait_for_run(stack.start(game="brain-invaders", headless=True, model=model, settings={"players": 2}))
    assert "for 1 of 2 players" in run["error"]
