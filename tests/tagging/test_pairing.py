import numpy as np
import pytest

from brainloop import Code, Stim
from brainloop.messages.timing import Edge
from brainloop.pulses import OTHER, byte_of
from brainloop_tagging.pairing import Pairer
from brainloop_tagging.settings import Settings


def pair(tags, edges, digital=False, tag_lateness=0.0, **settings):
    """Delivers both as they come live: edges with each block of samples."""
    pairer, out = Pairer("p1", digital, Settings(**settings)), []
    tags, edges = list(tags), sorted(edges)
    for now in np.arange(0, max([tag.time for tag in tags] + [edge[0] for edge in edges]) + 3, 1 / 16):
        while tags and tags[0].time + tag_lateness <= now:
            out += pairer.add_stim(tags[0], tags.pop(0).code in (Code.TARGET, Code.NON_TARGET))
        while edges and edges[0][0] <= now:
            at, value = edges.pop(0)
            pairer.add_edge(Edge(stream="p1", time=at, value=value))
        out += pairer.release(now)
    return pairer, out


@pytest.mark.parametrize(("lag", "tag_lateness"), [(0.07, 0), (-0.02, 0), (0.03, 0.5)])
def test_lost_and_spurious_edges_harm_no_other_flash(lag, tag_lateness):
    rng = np.random.default_rng(0)
    light = 1 + np.cumsum(rng.uniform(0.12, 0.2, 300))
    tags = [Stim(code=Code.TARGET, time=at - lag + rng.normal(0, 0.004), items=[n]) for n, at in enumerate(light)]
    seen = rng.random(300) > 0.1
    spurious = light[10::7] + 0.06
    pairer, out = pair(tags, [(at, None) for at in [*light[seen], *spurious]], tag_lateness=tag_lateness)
    assert [stim.items for stim in out] == [tag.items for tag in tags]
    times = np.array([stim.time for stim in out])
    assert np.array_equal(times[seen], light[seen])
    assert np.abs(times - light)[10:].max() < 0.015
    assert (pairer.paired, pairer.missing, pairer.unclaimed) == (seen.sum(), 300 - seen.sum(), len(spurious))


def test_tags_of_one_instant_share_an_edge_and_others_keep_their_order():
    codes = (Code.SEGMENT_START, Code.LABEL_00, Code.TARGET, Code.SEGMENT_STOP)
    tags = [Stim(code=code, time=at) for code, at in zip(codes, (0.99, 1.0, 1.0, 1.01), strict=True)]
    _, out = pair(tags, [(1.04, None)])
    assert [stim.code for stim in out] == list(codes)
    assert [stim.time for stim in out] == pytest.approx([0.99, 1.04, 1.04, 1.05])
    assert out[2].data == {"edge_delay": pytest.approx(0.04)}


def test_a_digital_edge_needs_its_tags_number_or_stands_alone():
    tags = [Stim(code=Code.TARGET, time=1.0), Stim(code=Code.NON_TARGET, time=2.0)]
    edges = [(1.001, 9), (1.02, byte_of(Code.TARGET)), (2.03, 2)]
    _, out = pair(tags, edges, digital=True, bytes={"NonTarget": 2})
    assert sorted((stim.time, stim.code) for stim in out) == [(1.001, 9), (1.02, Code.TARGET), (2.03, Code.NON_TARGET)]


def test_analogue_edges_alone_can_be_events():
    assert [(stim.code, stim.time) for stim in pair([], [(1.0, None)], edge_code="Beep")[1]] == [(Code.BEEP, 1.0)]


def test_a_flash_that_comes_two_frames_late_gets_its_real_time():
    tags = [Stim(code=Code.TARGET, time=1.0 + n) for n in range(10)]
    _, out = pair(tags, [(tag.time + (2 / 60 if tag.time == 9 else 0), None) for tag in tags])
    assert out[8].time == pytest.approx(9 + 2 / 60)


def test_a_changed_delay_is_learnt_again():
    tags = [Stim(code=Code.TARGET, time=1.0 + n) for n in range(30)]
    pairer, out = pair(tags, [(tag.time + (0.01 if tag.time < 15 else 0.08), None) for tag in tags])
    assert pairer.missing == 5
    assert out[-1].time == pytest.approx(30.08)


def test_every_code_has_a_byte_and_the_usual_ones_differ():
    assert all(1 <= byte_of(code) <= 255 for code in [0, 1, 255, 256, 2**63, *Code])
    own = [byte for code in [*Code, *range(Code.LABEL_00 + 1, Code.LABEL_00 + 64)] if (byte := byte_of(code)) != OTHER]
    assert len(own) == len(set(own))
    assert [byte_of(code) for code in (7, Code.TARGET, Code.NON_TARGET, Code.LEFT)] == [7, 165, 166, 193]
