import json
from collections import Counter

import numpy as np
import pytest
from stacks import of_type, receive_until

from brainloop import BrainloopError, Code, Decision, Stim
from brainloop.messages import Outcome
from brainloop.settings import validate
from brainloop_games.games.speller.game import CONFIDENCE, Speller
from brainloop_games.games.speller.matrix import BACKSPACE, WRITING, Matrix
from brainloop_processing import offline, scenario
from brainloop_recordings import read

QUICK = {"decoder": "toeplitz-lda", "calibration_repetitions": 15, "simulator.sfreq": 128}


def play(stack, topics, **settings):
    bus = stack.bus(*topics, "outcome")
    result = stack.play("speller", settings=QUICK | settings, record=False)
    return result, receive_until(bus, lambda message: isinstance(message, Outcome))


def test_the_default_game_spells_its_text_and_stops_when_sure(stack):
    bus = stack.bus("decision", "outcome")
    result = stack.play("speller", record=False)
    assert result["success_rate"] >= 0.9 and len(result["text"]) == len("HELLO BRAINLOOP")
    assert np.mean(result["repetitions"]) < 8
    decisions = of_type(Decision, receive_until(bus, lambda message: isinstance(message, Outcome)))
    assert all(decision.confident == (max(decision.probabilities) > CONFIDENCE) for decision in decisions)


def test_without_a_response_it_is_never_sure_and_spells_by_chance(stack):
    result, _ = play(stack, [], text="abcdef", repetitions=3, **{"simulator.response": 0})
    assert result["repetitions"] == [3] * 6 and result["success_rate"] <= 2 / 6


def test_events_follow_openvibes_sequence(stack):
    _, messages = play(stack, ["stim"], text="F", matrix=["ABC", "DEF"], repetitions=1, calibration_repetitions=2)
    stims = of_type(Stim, messages)
    codes = [stim.code for stim in stims]
    letter = codes[codes.index(Code.TRAIN) + 1 :]
    row, column = Code.LABEL_00 + 2, Code.LABEL_00 + 5
    assert codes[0] == Code.EXPERIMENT_START
    assert letter[:6] == [Code.REST_START, row, column, Code.REST_STOP, Code.TRIAL_START, Code.SEGMENT_START]
    assert letter[26:] == [Code.SEGMENT_STOP, Code.TRIAL_STOP, Code.EXPERIMENT_STOP]
    flashes = np.reshape(letter[6:26], (5, 4)).tolist()
    edges = [Code.VISUAL_STIMULATION_START, Code.VISUAL_STIMULATION_STOP]
    labels = range(Code.LABEL_00 + 1, Code.LABEL_00 + 6)
    expected = [[Code.TARGET if label in (row, column) else Code.NON_TARGET, label, *edges] for label in labels]
    assert sorted(flashes) == sorted(expected)
    start, stop = (stims[codes.index(code)] for code in edges)
    assert stop.time - start.time == pytest.approx(0.1)


def test_free_spelling_has_no_labels_and_corrects_its_errors(stack):
    settings = {"spelling": "free", "text": "hi, you", "groups": "random", "confidence": 0.4}
    result, messages = play(stack, ["stim"], **settings)
    codes = [stim.code for stim in of_type(Stim, messages)]
    assert not {Code.TARGET, Code.NON_TARGET} & set(codes[codes.index(Code.TRAIN) :])
    matrix, stims = Matrix.parse(WRITING), of_type(Stim, messages)[codes.index(Code.TRAIN) :]
    meant = [stim.data["attended"] for stim in stims if stim.code == Code.TRIAL_START]
    chosen = [stim.items[0] for stim in stims if stim.code == Code.TRIAL_STOP]
    assert result["success_rate"] == np.equal(meant, chosen).mean() > 0.4
    assert any(matrix.keys[item] == BACKSPACE for item, wish in zip(chosen, meant, strict=True) if item == wish)
    assert result["text"] == matrix.text_of(matrix.edit(chosen)) and result["text"].startswith("HI")


@pytest.mark.parametrize("shuffled", [False, True])
@pytest.mark.parametrize(("rows", "flashes_a_key"), [(["ABCDE", "FGHIJ", "KLMNO"], 2), ([["yes", "no"]], 1)])
def test_groups_tell_every_key_of_any_matrix_apart(rows, flashes_a_key, shuffled):
    matrix = Matrix.parse(rows)
    groups = matrix.draw_groups(np.random.default_rng(0), shuffled)
    items = range(len(matrix.keys))
    assert Counter(item for group in groups for item in group) == dict.fromkeys(items, flashes_a_key)
    assert len({tuple(item in group for group in groups) for item in items}) == len(items)


def test_text_becomes_keys_and_keys_become_text():
    matrix = Matrix.parse([["no", "n", "o", "O"], ["e\u0301", " ", "<BS>", "<END>"]])
    assert matrix.items_of("Non Oo\u00e9") == [0, 1, 5, 3, 2, 4]
    assert matrix.text_of(matrix.edit([6, 0, 5, 1, 6, 4, 7])) == "no \u00e9"


@pytest.mark.parametrize(
    ("settings", "sentence"),
    [
        ({"matrix": ["ABC", "DE"]}, "equally long"),
        ({"matrix": ["ABC", 123]}, "digits in quotes"),
        ({"matrix": ["A"]}, "from 2 keys"),
        ({"text": "a+b"}, "no key for '\\+'"),
        ({"text": 42}, "both quotes"),
        ({"spelling": "free", "matrix": ["AB"]}, "needs the keys"),
    ],
)
def test_slips_in_settings_are_explained(settings, sentence):
    with pytest.raises(BrainloopError, match=sentence):
        validate(Speller.Settings, settings, "speller")


def test_a_games_own_recording_is_spelt_and_played_again(stack, cli):
    settings = {"text": "HI", "decoder": "toeplitz-lda", "calibration_repetitions": 10}
    simulator = {"simulator.sfreq": 128, "simulator.response": 3}
    run = stack.wait_for_run(stack.start(game="speller", headless=True, settings=settings | simulator))
    assert cli("spell", stack.config.data / "recordings" / run["recording"], "--calibrate", "2").stdout == "HI\n"
    sources = [{"driver": "replay", "settings": {"file": run["recording"]}}]
    assert stack.play("speller", sources=sources, settings=settings, record=False)["text"] == "HI"


def test_a_bci2000_run_is_spelt_from_another(cli, shared_data, tmp_path):
    offline.train(scenario.load("p300"), {}, [read(shared_data / "speller/eeg3_1.dat")]).save(tmp_path / "m")
    assert cli("spell", shared_data / "speller/eeg3_2.dat", "--model", "m").stdout == "6MK?\n"


def test_an_openvibe_runs_last_letters_are_spelt_from_its_first(cli, shared_data):
    done = cli("spell", shared_data / "speller/openvibe-7x7.gdf", "--calibrate", "3", "--json")
    assert json.loads(done.stdout)["positions"] == [[4, 14 - 7], [2, 11 - 7]]
