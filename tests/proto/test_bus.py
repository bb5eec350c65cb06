import time

import msgpack
import pytest
import zmq
from stacks import receive_until

from brainloop import BrainloopError, Bus, Event
from brainloop.errors import NoAnswer
from brainloop.messages import Problem
from brainloop_cli.supervisor import local_config


def event(stream, code=1):
    return Event(stream=stream, code=code, time=0, sample=0)


@pytest.fixture
def push(stack):
    with zmq.Context.instance().socket(zmq.PUSH) as socket:
        socket.connect(stack.config.bus.publish)
        yield socket


def test_the_first_message_after_subscribing_is_never_lost(stack):
    sender, receiver = stack.bus(), stack.bus()
    for number in range(100):
        receiver.subscribe(f"event.s{number}")
        sender.publish(event(f"s{number}", number))
        assert receiver.receive(30).code == number


def test_p1_is_not_p10(stack):
    bus = stack.bus("event.p1")
    bus.publish(event("p10"))
    bus.publish(event("p1"))
    assert bus.receive(30).stream == "p1"


def test_gaps_are_counted(stack, push):
    bus = stack.bus("stim")
    for seq in (4, 5, 9):
        push.send_multipart([b"stim.", msgpack.packb({"v": 1, "type": "stim", "sender": "x", "seq": seq, "code": 1})])
    receive_until(bus, lambda message: message.seq == 9)
    assert bus.lost == 3


def test_the_clock_agrees_with_this_machines(stack):
    bus = stack.bus()
    before, now, after = time.monotonic(), bus.now(), time.monotonic()
    assert before - bus.clock.round_trip <= now <= after + bus.clock.round_trip


def test_a_request_leaves_other_messages_in_order(stack):
    bus = stack.bus("event.q")
    bus.publish(event("q", 1))
    bus.publish(event("q", 2))
    assert bus.request("tagging", "ping") is None
    assert [bus.receive(0).code, bus.receive(0).code] == [1, 2]


def test_a_late_joiner_can_ask_for_the_streams(stack):
    stack.start()
    (stream,) = stack.bus().streams()
    assert (stream.stream, stream.sfreq, len(stream.ch_names)) == ("p1", 512, 16)


def test_nobody_home_is_a_clear_error(stack, tmp_path):
    with pytest.raises(NoAnswer, match="nobody service did not answer"):
        stack.bus().request("nobody", "ping", timeout=0.05)
    with pytest.raises(NoAnswer, match="brainloop up"):
        Bus(str(local_config(None, None, tmp_path).bus), timeout=0.05)


@pytest.mark.parametrize("service", ["acquisition", "tagging", "processing", "games"])
def test_bad_requests_and_messages_kill_no_service(stack, push, service):
    bus = stack.bus("problem")
    with pytest.raises(BrainloopError, match="no command 'dance'"):
        bus.request(service, "dance")
    with pytest.raises(BrainloopError, match="run must be of type dict"):
        bus.request(service, "start", run=7)
    push.send_multipart([f"request.{service}.".encode(), b"\xc1"])
    receive_until(bus, lambda message: isinstance(message, Problem) and message.service == service)
    assert bus.request(service, "ping") is None


def test_a_gap_can_be_filled_from_the_publisher(stack):
    bus = stack.bus("eeg")
    stack.start()
    blocks = [bus.receive(30) for _ in range(3)]
    again = bus.resend("acquisition", "eeg.p1", blocks[0].sender, after=blocks[0].seq)
    assert [next(again).data.tolist() for _ in range(2)] == [block.data.tolist() for block in blocks[1:]]
