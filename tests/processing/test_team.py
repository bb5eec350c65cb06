from dataclasses import replace
from functools import cache

import msgpack
import numpy as np
import pytest
from simulated import auc, p300_recording, record

from brainloop import BrainloopError, Code, Stim
from brainloop.messages import Hold
from brainloop_games.games.brain_invaders import team
from brainloop_processing import offline, recovery, scenario
from brainloop_processing.graph import Graph
from brainloop_processing.items import Decision, Event, Notice, Score, Signal
from brainloop_processing.model import Model
from brainloop_processing.nodes.team import TeamEpoch
from brainloop_recordings import Recording

CHANNELS = ["Cz", "Pz", "P7", "P8"]
SEPARATE, SPLIT = (scenario.parse(team.scenario(2, split), "team") for split in (False, True))
QUICK = {"decoder": "xdawn-lda"}


@cache
def players(repetitions, seed, second_response=1.0):
    """Two heads that watch the same flashes."""
    first = p300_recording(repetitions, seed, sfreq=128, channels=CHANNELS, drift_ppm=0)
    stims = [Stim(code=m.code, time=m.sample / 128, items=m.items, ref=m.ref) for m in first.markers]
    settings = {"sfreq": 128, "channels": CHANNELS, "drift_ppm": 0, "person": 2, "response": second_response}
    return first, record(stims, first.n_samples / 128 - 1, seed + 100, **settings)


def one_amplifier(first, second):
    names = [f"{name}-{number}" for number in (1, 2) for name in CHANNELS]
    return Recording("both", np.hstack([first.data, second.data]), 128, names, ["eeg"] * 8, first.markers)


def feed(graph, recordings, seconds=4, second_is_away=(0, 0)):
    """Stream by stream, as they come live. An unplugged amplifier sends nothing, and its events wait for it."""
    waiting = [offline.events_of(recording) for recording in recordings]
    for start in range(0, recordings[0].n_samples, seconds * 128):
        for number, recording in enumerate(recordings):
            stream, data = f"p{number + 1}", recording.data[start : start + seconds * 128]
            if number and second_is_away[0] <= start / 128 < second_is_away[1]:
                continue
            while waiting[number] and waiting[number][0].time < start / 128 + seconds:
                yield from graph.feed(replace(waiting[number].pop(0), stream=stream))
            signal = Signal(data, start, 128, CHANNELS, np.zeros(len(data)), stream, start / 128, 1 / 128)
            yield from graph.feed(signal)


def trained(recordings, **settings):
    graph = Graph(SEPARATE, QUICK | settings)
    list(feed(graph, recordings))
    for stream in ("p1", "p2"):
        list(graph.feed(Event(Code.TRAIN, 0, 1000, stream=stream)))
    return Model.from_bytes(graph.model().to_bytes())


@cache
def solo_scores(player, decoder):
    model = offline.train(scenario.load("p300"), {"decoder": decoder}, [players(30, 1)[player]])
    return offline.predict(model, players(20, 2)[player])


def scores(items):
    return [item for item in items if isinstance(item, Score)]


@pytest.fixture(scope="module")
def train():
    return players(30, 1)


@pytest.fixture(scope="module")
def later():
    return players(20, 2)


@pytest.mark.parametrize("decoder", ["mdm", "swlda"])
@pytest.mark.parametrize("fusion", ["hyper", "multi", "weighted"])
def test_two_heads_beat_the_mean_of_each_alone(decoder, fusion, train, later):
    alone = [auc(solo_scores(player, decoder)) for player in (0, 1)]
    model = trained(train, decoder=decoder, fusion=fusion)
    assert auc(scores(feed(Graph.from_model(model, {}), later))) > np.mean(alone)


def test_weighting_ignores_a_player_who_does_not_attend():
    train, later = players(30, 1, second_response=0), players(20, 2, second_response=0)
    alone = auc(solo_scores(0, **QUICK))
    weighted, multi = (
        auc(scores(feed(Graph.from_model(trained(train, fusion=fusion), {}), later)))
        for fusion in ("weighted", "multi")
    )
    assert weighted > alone - 0.01 and weighted > multi


def test_one_split_amplifier_gives_what_two_do_in_any_order_of_arrival(train, later):
    model = offline.train(SPLIT, QUICK, [one_amplifier(*train)])
    expected = [score.score for score in offline.predict(model, one_amplifier(*later))]
    model = trained(train)
    for seconds in (1, 4):
        separate = scores(feed(Graph.from_model(model, {}), later, seconds))
        assert [score.score for score in separate] == pytest.approx(expected)


def test_an_odd_number_of_channels_is_not_split(train):
    recording = one_amplifier(*train)
    odd = replace(recording, data=recording.data[:, :7], ch_names=recording.ch_names[:7], ch_types=["eeg"] * 7)
    with pytest.raises(BrainloopError, match="7 channels cannot be split equally"):
        offline.train(SPLIT, QUICK, [odd])


@pytest.mark.parametrize("fusion", ["hyper", "multi", "weighted"])
def test_play_goes_on_without_a_player_who_is_taken_back_later(fusion, train, later):
    model, warnings = trained(train, fusion=fusion), []
    together = scores(feed(Graph.from_model(model, {}), later))
    alone = solo_scores(0, **QUICK)
    items = list(feed(Graph.from_model(model, {}, warnings.append), later, 1, second_is_away=(15, 40)))
    assert [item.item is not None for item in items if isinstance(item, Decision)] == [True] * 20
    assert len(warnings) == 1 and "Player 2" in warnings[0]
    for ours, solo, both in zip(scores(items), alone, together, strict=True):
        if 16 < ours.event.time < 39:
            assert ours.score == pytest.approx(solo.score)
        elif not 14 < ours.event.time < 50:
            assert ours.score == pytest.approx(both.score)


def test_a_player_who_pulls_off_the_cap_and_unplugs_does_not_pause_the_others_for_ever(later):
    data = later[1].data.copy()
    data[20 * 128 :] += np.random.default_rng(0).normal(0, 2e-4, data[20 * 128 :].shape)
    graph = Graph(SEPARATE, QUICK | {"artefacts": "pause"})
    items = feed(graph, [later[0], replace(later[1], data=data)], 1, second_is_away=(26, np.inf))
    messages = [item.message for item in items if isinstance(item, Notice)]
    pauses = [bool(hold.reason) for hold in messages if isinstance(hold, Hold) and hold.key == "artefact.p2"]
    assert pauses[-2:] == [True, False]


def test_a_team_has_the_defaults_of_one_player():
    assert SEPARATE.values({}) == scenario.load("p300").values({}) | {"fusion": "weighted"}


def test_a_teams_epochs_survive_the_journal():
    views = {1: np.ones((2, 5)), 3: np.zeros((4, 5))}
    entry = msgpack.packb(recovery._packed(TeamEpoch.of(Event(Code.TARGET, 1, 1), views, 128)))
    np.testing.assert_equal(recovery._unpacked(msgpack.unpackb(entry)).views, views)
