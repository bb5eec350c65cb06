from dataclasses import replace

import numpy as np
import pytest
from simulated import record

from brainloop.messages import Hold
from brainloop.messages.artefacts import Artefact
from brainloop_processing import offline, scenario
from brainloop_processing.graph import Graph


@pytest.fixture(scope="module")
def rest():
    return record([], 80, sfreq=128)


def watch(recording, action="pause", chunk_size=None):
    items = offline.run(Graph(scenario.load("p300"), {"artefacts": action}), recording, chunk_size)
    return [item.message for item in items]


def holds(messages):
    """When each came, and whether it pauses. The first ends any hold that a crash left behind."""
    sent = [(messages[at - 1].time, bool(hold.reason)) for at, hold in enumerate(messages) if isinstance(hold, Hold)]
    assert not sent[0][1]
    return sent[1:]


def clenching(recording, start, stop):
    data = recording.data.copy()
    part = data[start * 128 : stop * 128, 5:8]
    part += np.random.default_rng(0).normal(0, 2e-4, part.shape)
    return replace(recording, data=data)


def test_blinks_alone_never_pause(rest):
    messages = watch(rest)
    assert not holds(messages)
    assert np.mean([message.present for message in messages if isinstance(message, Artefact)]) < 0.3


def test_a_lasting_artefact_pauses_and_its_end_resumes(rest):
    messages = watch(clenching(rest, 30, 36))
    (paused, pauses), (resumed, still) = holds(messages)
    assert pauses and not still and 30 < paused < 33 and 37 < resumed < 41
    assert all(message.present for message in messages if isinstance(message, Artefact) and 31 < message.time < 36)
    np.testing.assert_allclose(holds(watch(clenching(rest, 30, 36), chunk_size=37)), holds(messages))


def test_a_change_that_stays_becomes_the_new_normal(rest):
    assert [pauses for _, pauses in holds(watch(clenching(rest, 20, 81)))] == [True, False]


def test_a_spike_at_start_up_does_not_blind_it(rest):
    disturbed = clenching(rest, 50, 56)
    disturbed.data[5] += 10
    assert [pauses for time, pauses in holds(watch(disturbed)) if time > 50] == [True, False]


def test_a_slow_change_is_followed(rest):
    growing = replace(rest, data=rest.data * np.geomspace(1, 2, rest.n_samples)[:, None])
    assert not holds(watch(growing))


def test_it_is_off_by_default_and_can_report_without_pausing(rest):
    disturbed = clenching(rest, 30, 36)
    assert not list(offline.run(Graph(scenario.load("p300"), {}), disturbed))
    assert {message.topic for message in watch(disturbed, "report")} == {"artefact.p1"}
