import fcntl

import pytest
from devices import Terminal
from stacks import receive_until, wait_until

from brainloop import Code, Event, Stim
from brainloop.errors import BrainloopError
from brainloop_tagging.pulser import ParallelLines


@pytest.fixture
def box(tmp_path):
    terminal = Terminal(tmp_path / "box")
    yield terminal
    terminal.unplug()


def read(box, count):
    received = bytearray()
    wait_until(lambda: received.extend(box.read()) or len(received) >= count)
    return list(received)


@pytest.mark.parametrize(("preset", "expected"), [("triggerbox", [0, 165, 0, 7, 0, 2, 0]), ("biosemi", [165, 7, 2])])
def test_a_box_gets_one_raw_byte_for_each_stimulus(stack, box, preset, expected):
    bus = stack.bus()
    settings = {"port": str(box.path), "box": preset, "bytes": {"Left": 2}, "window": 1}
    stack.start(settings={f"tagging.{key}": value for key, value in settings.items()})
    at = bus.now() + 0.3
    tags = [(Code.SEGMENT_START, -0.01), (Code.TARGET, 0), (Code.VISUAL_STIMULATION_START, 0), (7, 0.001), (769, 0.002)]
    for code, after in tags:
        bus.publish(Stim(code=code, time=at + after))
    assert read(box, len(expected)) == expected
    assert bus.now() > at


def test_a_lost_box_pauses_the_game_but_not_the_tagging(stack, box):
    bus = stack.bus("hold", "event")
    stack.start(settings={"tagging.port": str(box.path), "tagging.box": "mmbt-s", "tagging.window": 1})
    box.unplug()
    assert "trigger box" in receive_until(bus, lambda message: getattr(message, "reason", None))[-1].reason
    bus.publish(Stim(code=5, time=bus.now() - 1.5))
    receive_until(bus, lambda message: isinstance(message, Event))
    box.plug()
    receive_until(bus, lambda message: message.reason is None)
    bus.publish(Stim(code=6))
    assert read(box, 1) == [6]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [({}, "not a device"), ({"tagging.box": "parallel"}, "not a device"), ({"tagging.baud": 1200}, "baud")],
)
def test_bad_ports_are_refused(stack, tmp_path, settings, cause):
    (tmp_path / "notes").write_text("precious")
    response = stack.api.post("/runs", json={"settings": {"tagging.port": str(tmp_path / "notes")} | settings})
    assert cause in response.json()["detail"]
    assert (tmp_path / "notes").read_text() == "precious"


def test_the_parallel_port_is_claimed_written_and_released(box, monkeypatch):
    with pytest.raises(BrainloopError, match="ppdev"):
        ParallelLines(str(box.path))
    calls = []
    monkeypatch.setattr(fcntl, "ioctl", lambda file, *call: calls.append(call))
    lines = ParallelLines(str(box.path))
    lines.set(165)
    lines.close()
    assert calls == [(0x708B, 0), (0x40017086, b"\xa5"), (0x708C, 0)]
