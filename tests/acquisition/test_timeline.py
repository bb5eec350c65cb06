import numpy as np
import pytest

from brainloop import Code, Samples, Stim
from brainloop_acquisition.drift import InsertOrDrop, Resample
from brainloop_acquisition.driver import Block
from brainloop_acquisition.timeline import Timeline
from brainloop_benchmarks._links import arrivals, errors

TAGS = np.arange(30, 240, 0.37)


def true_times(seconds=90, ppm=1700):
    return np.arange(seconds * 512).reshape(-1, 32, 1) / (512 * (1 + ppm * 1e-6))


def follow(timeline, times, arrived):
    """Each published block, whose samples' values are their true times."""
    return [timed for data, at in zip(times, arrived, strict=True) for timed in timeline.add(Block(data), at)]


def usb(times):
    return arrivals("usb", times[:, -1, 0], np.random.default_rng(0))


def worst_error(blocks, shift=0.0):
    return max(abs(timed.time - timed.block.data[0, 0] - shift) for timed in blocks)


@pytest.mark.parametrize(("link", "limit"), [("usb", 0.25e-3), ("burst", 3e-3)])
@pytest.mark.parametrize("ppm", [50, -1700])
def test_tags_land_on_their_samples(link, limit, ppm):
    assert errors("fit", link, ppm, TAGS).std() < limit < errors("arrival", link, ppm, TAGS).std()


@pytest.mark.parametrize("link", ["usb", "burst"])
def test_lumps_and_a_long_stall_are_not_losses(link):
    times, timeline = true_times(), Timeline(512)
    arrived = arrivals(link, times[:, -1, 0], np.random.default_rng(1))
    arrived[(arrived > 50) & (arrived < 53)] = 53
    blocks = follow(timeline, times, arrived)
    assert (timeline.gaps, timeline.clock.steps) == (0, 0)
    assert worst_error(blocks[640:]) < 0.015
    assert 1 / timeline.clock.period == pytest.approx(512 * 1.0017, rel=2e-4)


@pytest.mark.parametrize("lost_blocks", [1, 40])
def test_a_loss_that_the_device_hides_becomes_a_gap_in_the_right_place(lost_blocks):
    times, timeline = np.delete(true_times(), range(800, 800 + lost_blocks), axis=0), Timeline(512)
    blocks = follow(timeline, times, usb(times))
    assert (timeline.gaps, timeline.lost) == (1, 32 * lost_blocks)
    assert blocks[800].first == (800 + lost_blocks) * 32
    assert worst_error(blocks[480:]) < 0.002


@pytest.mark.parametrize("step", [-100.0, -0.02, 0.01])
def test_a_clock_step_starts_a_new_segment(step):
    times, timeline = true_times(), Timeline(512)
    blocks = follow(timeline, times, usb(times) + np.where(times[:, 0, 0] > 50, step, 0))
    assert (timeline.gaps, timeline.clock.steps) == (0, 1)
    assert worst_error(blocks[58 * 16 :], step) < 0.001


def test_an_outage_becomes_a_gap_of_its_length():
    times, timeline = true_times(), Timeline(512)
    arrived = times[:, -1, 0]
    follow(timeline, times[:600], arrived[:600])
    timeline.interrupt()
    blocks = follow(timeline, times[900:], arrived[900:])
    assert blocks[0].first == pytest.approx(900 * 32, abs=1)
    assert worst_error(blocks) < 1e-4


def test_a_crystal_that_warms_up_and_a_wrong_nominal_rate_are_followed():
    times = true_times(400, ppm=24_000)
    times += 0.5 * 1e-6 / 60 * times**2  # 1 ppm a minute.
    timeline = Timeline(512)
    assert worst_error(follow(timeline, times, usb(times))[480:]) < 0.0005
    assert timeline.gaps == 0


def corrected(correction, data, ppm, size=32, skip=()):
    period = 1 / (512 * (1 + ppm * 1e-6))
    blocks = [
        Samples(stream="p1", index=at, time=at * period, period=period, raw_time=(at + size - 1) * period, data=rows)
        for at in range(0, len(data), size)
        if at not in skip
        for rows in [data[at : at + size]]
    ]
    messages = [message for block in blocks for message in correction.correct(block)]
    return [[message for message in messages if isinstance(message, kind)] for kind in (Samples, Stim)]


@pytest.mark.parametrize(("ppm", "size"), [(1700, 32), (-1700, 1)])
def test_resampling_gives_the_signal_at_the_nominal_rate(ppm, size):
    def wave(times):
        return 0.25 + 1e-5 * np.sin(2 * np.pi * 100 * times[:, None])

    blocks, _ = corrected(Resample(512), wave(np.arange(2048) / (512 * (1 + ppm * 1e-6))), ppm, size)
    data = np.vstack([block.data for block in blocks])
    assert [block.index for block in blocks[1:]] == [block.index + len(block.data) for block in blocks[:-1]]
    assert np.abs(data - wave(np.arange(len(data)) / 512))[12:].max() < 1e-8


def test_resampling_keeps_a_gap_and_the_times_after_it():
    times = np.arange(2048)[:, None] / (512 * 1.0017)
    blocks, _ = corrected(Resample(512), times, 1700, skip=(512, 544))
    assert sum(len(block.data) for block in blocks) < 2048 - 64
    assert blocks[-1].data[0, 0] == pytest.approx(blocks[-1].time, abs=1e-5)
    assert blocks[-1].index == pytest.approx(blocks[-1].time * 512, abs=2)


@pytest.mark.parametrize(
    ("ppm", "codes"), [(1700, {Code.REMOVED_SAMPLES}), (-1700, {Code.ADDED_SAMPLES_BEGIN, Code.ADDED_SAMPLES_END})]
)
def test_openvibes_method_inserts_or_drops_and_marks_it(ppm, codes):
    blocks, marks = corrected(InsertOrDrop(512), np.arange(30720.0)[:, None], ppm)
    values = np.vstack([block.data for block in blocks])[:, 0]
    assert len(values) == pytest.approx(30720 / (1 + ppm * 1e-6), abs=3)
    assert {mark.code for mark in marks} == codes
    at = int(marks[0].sample)
    assert np.array_equal(values[: at + 1], np.arange(at + 1))
    assert values[at + 1] == at if ppm < 0 else values[at + 1] > at + 1
