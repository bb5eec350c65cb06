import json
import signal

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect


def address(stack):
    return stack.url.replace("http", "ws") + "/api/v1/ws"


@pytest.fixture
def ask(stack):
    with connect(address(stack), proxy=None) as socket:

        def exchange(order=None):
            if order is not None:
                socket.send(order if isinstance(order, str) else json.dumps(order))
            return json.loads(socket.recv(60))

        yield exchange


def test_a_tag_comes_back_as_an_event(stack, ask):
    stack.start()
    assert ask({"op": "subscribe", "topics": ["event.p1"]})["op"] == "subscribed"
    now = ask({"op": "clock", "id": 1})["time"]
    answer = ask({"op": "publish", "message": {"type": "stim", "code": 42, "time": now}})
    assert (answer["topic"], answer["message"]["code"], answer["message"]["time"]) == ("event.p1", 42, now)


def test_eeg_arrives_as_rows(stack, ask):
    ask({"op": "subscribe", "topics": ["eeg"]})
    stack.start()
    rows = ask()["message"]["data"]
    assert (len(rows), len(rows[0])) == (32, 16)


@pytest.mark.parametrize(
    ("order", "cause"),
    [
        ("{", "not JSON"),
        ("[]", "`op`"),
        ({"op": "subscribe", "topics": "eeg"}, "list"),
        ({"op": "subscribe", "topics": ["reply"]}, "not offered"),
        ({"op": "publish", "message": {"type": "decision"}}, "Only these"),
        ({"op": "publish", "message": {"type": "stim"}}, "lacks the field 'code'"),
    ],
)
def test_a_bad_order_is_explained_and_the_socket_lives_on(ask, order, cause):
    assert cause in ask(order)["error"]
    assert ask({"op": "clock", "id": 7})["id"] == 7


def test_another_site_cannot_connect(stack):
    with pytest.raises(InvalidStatus, match="403"):
        connect(address(stack), origin="http://other.example", proxy=None)


def test_a_page_is_told_when_the_bus_is_silent(own_stack):
    with connect(address(own_stack), proxy=None) as socket:
        socket.send(json.dumps({"op": "clock", "id": 1}))
        socket.recv(60)
        own_stack.supervisor.processes["bus"].send_signal(signal.SIGSTOP)
        try:
            assert "The bus does not answer" in json.loads(socket.recv(60))["error"]
        finally:
            own_stack.supervisor.processes["bus"].send_signal(signal.SIGCONT)
