import pytest
from devices import CytonBoard, eeg_outlet, lsl_name, streaming
from stacks import of_type, receive_until

from brainloop import Samples
from brainloop.messages import Hold, Onset, Run, Schedule, Source
from brainloop.messages.timing import Timing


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


def test_an_lsl_program_that_restarts_is_found_again(stack):
    name, bus = lsl_name(), stack.bus("eeg", "hold")
    with streaming(eeg_outlet(name), [1]):
        stack.start(sources=[{"driver": "lsl", "settings": {"name": name}}])
        until(bus, Samples)
    assert name in until(bus, Hold, lambda hold: hold.reason)[-1].reason
    with streaming(eeg_outlet(name), [2]):
        heard = until(bus, Samples, lambda samples: samples.data[0, 0] == 2e-6)
    assert of_type(Hold, heard)[-1].reason is None


def test_a_restarted_service_goes_on_after_a_gap(stack):
    bus = stack.bus("eeg")
    due = bus.now() - 10
    run = Run(id="resumed", sources=[Source(stream="p1", driver="simulator")], resume={"p1": [1000, due]})
    bus.request("acquisition", "start", run=run, timeout=60)
    first = until(bus, Samples)[-1]
    bus.request("acquisition", "stop")
    assert first.index >= 1000 + 10 * 512
    assert first.index - 1000 == pytest.approx((first.time - due) * 512, rel=0.1)
