import threading
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from devices import CytonBoard, eeg_outlet, lsl_name, packet, streaming
from stacks import of_type, receive_until

from brainloop import Samples
from brainloop.clock import Probe
from brainloop.messages import Hold, Onset, Run, Schedule, Source
from brainloop.messages.timing import Timing
from brainloop_acquisition.driver import Context
from brainloop_acquisition.drivers.simulator import Simulator
from brainloop_acquisition.feed import Feed


def until(bus, kind, matches=lambda message: True):
    return receive_until(bus, lambda message: isinstance(message, kind) and matches(message))


def test_unplugging_pauses_the_game_says_why_and_resumes(stack, tmp_path):
    board, bus = CytonBoard(tmp_path / "tty"), stack.bus("schedule", "onset", "eeg", "timing")
    sources = [{"driver": "cyton", "settings": {"port": str(board.path)}}]
    stack.start(game="timing-check", headless=True, sources=sources, settings={"lead_in": 1})
    heard = until(bus, Onset)
    board.unplug()
    heard += until(bus, Schedule, lambda schedule: schedule.paused)
    assert "The amplifier of p1 is lost" in heard[-1].paused
    heard += until(bus, Timing, lambda timing: not timing.connected)
    board.plug()
    before, after = of_type(Samples, heard)[-1], until(bus, Samples)[-1]
    until(bus, Onset)
    timing = until(bus, Timing)[-1]
    board.unplug()
    assert after.data.shape[1] == 8
    assert after.index > before.index + len(before.data)
    assert (after.index - before.index) * after.period == pytest.approx(after.time - before.time, rel=0.05)
    assert timing.connected and timing.gaps >= 1 and timing.lost >= after.index - before.index - len(before.data)


def test_a_board_that_falls_silent_pauses_the_game_and_is_reset(stack, tmp_path):
    board = CytonBoard(tmp_path / "tty", script=b"".join(packet(counter, [1] * 8) for counter in range(4)))
    bus = stack.bus("hold")
    stack.start(sources=[{"driver": "cyton", "settings": {"port": str(board.path)}}])
    assert "stopped sending" in until(bus, Hold, lambda hold: hold.reason)[-1].reason
    until(bus, Hold, lambda hold: hold.reason is None)
    board.unplug()
    assert board.commands.count(b"v") == 2


def test_an_lsl_program_that_restarts_is_found_again(stack):
    name, bus = lsl_name(), stack.bus("eeg", "hold")
    with streaming(eeg_outlet(name), [1]):
        stack.start(sources=[{"driver": "lsl", "settings": {"name": name}}])
        until(bus, Samples)
    assert name in until(bus, Hold, lambda hold: hold.reason)[-1].reason
    with streaming(eeg_outlet(name), [2]):
        heard = until(bus, Samples, lambda samples: samples.data[0, 0] == 2e-6)
    assert of_type(Hold, heard)[-1].reason is None


@contextmanager
def following(bus, **fields):
    """A simulator's feed in this process, on a stream that the stack's services leave alone."""
    source = Source(stream="own", driver="simulator")
    driver = Simulator(Simulator.Settings(), Context(bus.now, 0, 1, Path()))
    feed, stopping = Feed(bus, Run(id="own", sources=[source], **fields), source, driver, print), threading.Event()
    thread = threading.Thread(target=feed.follow, args=(stopping,))
    thread.start()
    try:
        yield feed
    finally:
        stopping.set()
        thread.join()


def test_a_restarted_service_goes_on_after_a_gap(stack):
    bus = stack.bus("eeg.own")
    due = bus.now() - 10
    with following(bus, resume={"own": [1000, due]}):
        first = until(bus, Samples)[-1]
    assert first.index >= 1000 + 10 * 512
    assert first.index - 1000 == pytest.approx((first.time - due) * 512, rel=0.1)


def test_a_jump_of_the_bus_clock_loses_no_samples(stack):
    bus = stack.bus("eeg.own")
    bus.clock.close()
    with following(bus) as feed:
        before = until(bus, Samples)[-1]
        bus.clock.fit.add(Probe(1e-4, 1000.0, time.monotonic()))
        after = until(bus, Samples, lambda samples: samples.time > before.time + 999)[-1]
    assert after.index < before.index + 60 * 512
    assert feed.timing().steps >= 1
