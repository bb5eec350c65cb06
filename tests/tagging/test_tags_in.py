import json
import socket
import struct
import time

import pytest
from devices import lsl_name
from stacks import of_type, receive_until, wait_until
from websockets.sync.client import connect

from brainloop import Code, Event, Stream
from brainloop.messages import Problem
from brainloop.messages.timing import Edge
from brainloop_tagging.settings import TCP_VARIABLE, Settings
from brainloop_tagging.tcp import TAG


def take(bus, kind, count):
    return [receive_until(bus, lambda message: isinstance(message, kind))[-1] for _ in range(count)]


@pytest.fixture
def port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def test_tcp_tagging_takes_both_variants_in_pieces(stack, port):
    bus, problems = stack.bus("event"), stack.bus("problem")
    run = stack.start(settings={"tagging.tcp": port})
    then = time.monotonic() - 0.25
    tags = [
        (3, 1, round(then * 2**32)),
        (0, 2, round((time.time() - 0.25) * 1000)),
        (0, 3, 0),
        (5, 4, 1),
        (3, 5, round(12.5 * 2**32)),
    ]
    with socket.create_connection(("127.0.0.1", port)) as client:
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for field in (field for tag in tags for field in tag):
            client.sendall(struct.pack("<Q", field))
        times = {event.code: event.time for event in take(bus, Event, 5)}
        assert "not on this computer's clock" in take(problems, Problem, 1)[0].text
        client.sendall(b"GET / HTTP/1.1 is not a tag at all")
        assert "something else than tags" in take(problems, Problem, 1)[0].text
    assert [times[1], times[2]] == pytest.approx([then, then], abs=0.1)
    assert all(then + 0.25 <= times[code] <= time.monotonic() for code in (3, 4, 5))
    stack.api.post(f"/runs/{run}/stop")
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", port))


def test_the_documented_tcp_message():
    assert TAG.unpack(bytes.fromhex("0300000000000000 0582000000000000 000000800c000000")) == (3, 33285, 12.5 * 2**32)


def test_tcp_tagging_stays_on_loopback_unless_told(monkeypatch):
    monkeypatch.delenv(TCP_VARIABLE)
    assert [Settings().tcp, Settings(tcp=99).tcp, Settings(tcp=False).tcp] == ["127.0.0.1:15361", "127.0.0.1:99", "off"]


def test_a_busy_port_is_a_warning_by_default_and_an_error_if_chosen(stack, monkeypatch):
    from brainloop.errors import BrainloopError
    from brainloop.messages import Run
    from brainloop_tagging.service import Tagging

    class Second(Tagging):
        name = "second-tagging"

    problems, service = stack.bus("problem"), Second(stack.config)
    with socket.create_server(("127.0.0.1", 0)) as busy, service.bus:
        monkeypatch.setenv(TCP_VARIABLE, address := f"127.0.0.1:{busy.getsockname()[1]}")
        service.start(Run(id="a", sources=[]))
        assert "cannot listen" in take(problems, Problem, 1)[0].text
        with pytest.raises(BrainloopError, match="cannot listen"):
            service.start(Run(id="b", sources=[], tagging={"tcp": address}))


def test_tags_over_rest_and_websocket(stack):
    bus = stack.bus("event")
    assert stack.api.post("/tags", json={"code": 1}).status_code == 409
    stack.start()
    now = stack.api.get("/clock").json()["time"]
    assert stack.api.post("/tags", json={"code": "Target", "time": now, "items": [4]}).json() == {"time": now}
    with connect(f"{stack.url.replace('http', 'ws')}/api/v1/ws", proxy=None) as web:
        web.send(json.dumps({"op": "publish", "message": {"type": "stim", "code": 7}}))
        rest, websocket = take(bus, Event, 2)
    assert (rest.code, rest.time, rest.items, websocket.code) == (Code.TARGET, now, [4], 7)
    for tag, cause in [
        ({"code": "Targit"}, "not a stimulation code"),
        ({"code": 2**70}, "refused"),
        ({"code": 1, "time": time.time()}, "Unix time"),
        ({"code": 1, "stream": "p9"}, "no stream"),
    ]:
        response = stack.api.post("/tags", json=tag)
        assert 400 <= response.status_code < 500 and cause in response.json()["detail"]


def test_lsl_markers_as_text_and_numbers_even_from_a_program_that_starts_later(stack):
    import pylsl

    def outlet(name, kind):
        return pylsl.StreamOutlet(pylsl.StreamInfo(name, "Markers", 1, 0, kind, lsl_name()))

    names, bus = [lsl_name(), lsl_name()], stack.bus("event")
    texts = outlet(names[0], "string")
    stack.start(settings={"tagging.lsl": names, "tagging.markers": {"S  1": "Left"}})
    then = pylsl.local_clock() - 0.25
    for text in ("NonTarget", "33285", "S  1", "cough <b>"):
        texts.push_sample([text], then)
    events = take(bus, Event, 4)
    assert [event.code for event in events] == [Code.NON_TARGET, Code.TARGET, Code.LEFT, 0]
    assert events[3].data == {"text": "cough <b>"}
    assert events[0].time == pytest.approx(then, abs=0.1)
    numbers = outlet(names[1], "int32")
    wait_until(numbers.have_consumers)
    numbers.push_sample([770], time.time())
    (event,) = take(bus, Event, 1)
    assert event.code == Code.RIGHT and then < event.time < time.monotonic()


@pytest.mark.parametrize(("kind", "drift"), [("digital", "keep"), ("photodiode", "resample"), ("analog", "openvibe")])
def test_events_get_the_time_of_the_hardware_edge(stack, kind, drift):
    bus = stack.bus("stream", "event", "edge")
    source = {"Trigger": "Trig", "TRIGGER_KIND": kind, "display_lag": 0.04, "drift": drift}
    sources = [{"driver": "simulator", "settings": source}]
    stack.play("timing-check", sources=sources, settings={"flashes": 12, "lead_in": 2})
    heard = receive_until(bus, lambda message: isinstance(message, Stream) and message.ended)
    flashes = [event for event in of_type(Event, heard) if event.code == Code.VISUAL_STIMULATION_START]
    assert "Trig" not in heard[-1].ch_names
    assert [flash.time for flash in flashes] == [edge.time for edge in of_type(Edge, heard)]
    assert [flash.data["edge_delay"] for flash in flashes] == pytest.approx([0.04] * 12, abs=0.004)
