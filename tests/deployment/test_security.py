import json
import ssl
import stat
from dataclasses import replace

import httpx
import pytest
import trustme
import zmq
from stacks import running_stack
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from brainloop import BrainloopError, Bus, Decision, Stim, wire
from brainloop.errors import NoAnswer
from brainloop.keyring import Keyring
from brainloop.keys import Key
from brainloop.messages import Hold

FRIEND = "http://localhost:5173"


@pytest.fixture(scope="module")
def secure(tmp_path_factory):
    folder = tmp_path_factory.mktemp("secure")
    Keyring(folder / "keys").create()
    authority = trustme.CA()
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(folder / "tls.pem")
    authority.cert_pem.write_to_path(folder / "tls.pem", append=True)
    options = {"keys": folder / "keys", "tls_certificate": folder / "tls.pem", "allowed_origins": (FRIEND,)}
    with running_stack(folder / "data", **options) as stack:
        yield stack


@pytest.fixture
def keyring(secure):
    yield Keyring(secure.config.keys)
    secure.tidy()


@pytest.fixture
def tls(secure):
    return ssl.create_default_context(cafile=secure.config.tls_certificate)


def raw_socket(kind, endpoint, key):
    """A socket with no client library in front of it, and a monitor of its handshake."""
    socket = zmq.Context.instance().socket(kind)
    socket.linger = 0
    if key:
        key.secure(socket)
    monitor = socket.get_monitor_socket()
    socket.connect(endpoint)
    return socket, monitor


def is_let_in(kind, endpoint, key):
    from zmq.utils.monitor import recv_monitor_message

    socket, monitor = raw_socket(kind, endpoint, key)
    with socket, monitor:
        while monitor.poll(60_000):
            event = recv_monitor_message(monitor)["event"]
            if event in (zmq.EVENT_HANDSHAKE_SUCCEEDED, zmq.EVENT_DISCONNECTED):
                socket.disable_monitor()
                return event == zmq.EVENT_HANDSHAKE_SUCCEEDED
    raise AssertionError("no handshake")


def test_a_game_is_played_over_curve_and_tls_and_a_games_key_hears_it(secure, keyring):
    game = secure.bus("decision", key=keyring.client_file("game"))
    secure.play("brain-invaders", settings={"levels": 1, "calibration_repetitions": 4})
    assert isinstance(game.receive(60), Decision)
    with pytest.raises(BrainloopError, match="may not read 'eeg'"):
        game.subscribe("eeg")
    with pytest.raises(BrainloopError, match="may not publish 'stim'"):
        game.publish(Stim(code=1))


def test_a_wrong_missing_or_revoked_key_is_not_let_in(secure, keyring):
    bus, good = secure.config.bus, Key.load(keyring.client_file())
    public, secret = (part.decode() for part in zmq.curve_keypair())
    revoked = Key.load(keyring.add("visitor", "service"))
    assert is_let_in(zmq.SUB, bus.subscribe, revoked)
    keyring.revoke("visitor")
    for kind, endpoint in [
        (zmq.DEALER, bus.clock),
        (zmq.PUSH, bus.publish),
        (zmq.SUB, bus.subscribe),
        (zmq.SUB, bus.games),
    ]:
        keys = (good, None, replace(good, public=public, secret=secret), revoked)
        assert [is_let_in(kind, endpoint, key) for key in keys] == [True, False, False, False]
    with pytest.raises(NoAnswer):
        Bus(str(bus), timeout=0.2)


def test_the_broker_itself_keeps_a_games_key_from_eeg_and_from_publishing(secure, keyring):
    bus, key = secure.config.bus, Key.load(keyring.client_file("game"))
    assert not is_let_in(zmq.SUB, bus.subscribe, key)
    assert not is_let_in(zmq.PUSH, bus.publish, key)
    socket, monitor = raw_socket(zmq.SUB, bus.games, key)
    with socket, monitor:
        socket.subscribe(b"")
        socket.subscribe(b"sync.everything.")
        assert socket.poll(60_000) and socket.recv_multipart()
        service = secure.bus("eeg")
        secure.start()
        service.receive(60)
        service.publish(Decision(run="r", time=0, item=1))
        topics = []
        while b"decision." not in topics and socket.poll(60_000):
            topics.append(socket.recv_multipart()[0])
        socket.disable_monitor()
    assert set(topics) == {b"run.", b"decision."}


def test_a_stimulus_key_publishes_only_tags_and_holds(secure, keyring):
    service = secure.bus("stim", "decision", "hold")
    socket, monitor = raw_socket(zmq.PUSH, secure.config.bus.publish, Key.load(keyring.add("flasher", "stimulus")))
    with socket, monitor:
        for message in (Decision(run="r", time=0, item=1), Stim(code=1), Hold(key="k")):
            socket.send_multipart(wire.encode(message, "flasher", 1))
        assert [service.receive(60).type for _ in range(2)] == ["stim", "hold"]
        socket.disable_monitor()


@pytest.mark.parametrize("headers", [{}, {"Authorization": "Bearer wrong"}, {"Authorization": "Bearer"}])
def test_a_wrong_or_missing_token_gets_no_data(secure, tls, headers):
    with httpx.Client(base_url=secure.url, verify=tls, headers=headers, trust_env=False) as client:
        for path in ("/", "/metrics", "/login?token=wrong", "/api/v1/subjects", "/api/v1/openapi.json"):
            assert client.get(path).status_code == 401
        assert client.get("/readyz").json() == {"ready": True}
    with pytest.raises(InvalidStatus, match="401"):
        connect(secure.url.replace("http", "ws") + "/api/v1/ws", ssl=tls, additional_headers=headers, proxy=None)


def test_the_printed_link_logs_in(secure, tls):
    with httpx.Client(verify=tls, follow_redirects=True, trust_env=False) as client:
        assert client.get(secure.supervisor.api.link).url == f"{secure.url}/"
        assert client.get(f"{secure.url}/api/v1/services").status_code == 200


def test_only_named_sites_may_use_the_gateway(secure, tls):
    assert secure.api.get("/services", headers={"Origin": FRIEND}).headers["access-control-allow-origin"] == FRIEND
    assert secure.api.get("/services", headers={"Origin": "http://localhost:5174"}).status_code == 403
    address = f"{secure.url.replace('http', 'ws')}/api/v1/ws?token={secure.token}"
    with connect(address, ssl=tls, origin=FRIEND, proxy=None) as socket:
        socket.send(json.dumps({"op": "clock", "id": 1}))
        assert json.loads(socket.recv(60))["op"] == "clock"


def test_nothing_listens_beyond_loopback_without_keys(cli):
    for command in (["up"], ["serve", "bus"], ["serve", "gateway"]):
        assert "brainloop keys" in cli(*command, "--listen", "0.0.0.0", fails=True).stderr


def test_keys_are_private_and_never_replaced(cli, tmp_path):
    cli("keys", "k")
    before = {file.name: file.read_bytes() for file in (tmp_path / "k").iterdir()}
    assert before.keys() == {"bus.json", "service.key", "game.key", "token"}
    assert {stat.S_IMODE(file.stat().st_mode) for file in (tmp_path / "k").iterdir()} == {0o600}
    assert "stimulus" in cli("keys", "k", "--add", "unity", "--role", "stimulus").stdout
    assert all((tmp_path / "k" / name).read_bytes() == before[name] for name in before if name != "bus.json")
    assert "cannot name a key" in cli("keys", "k", "--add", "../x", fails=True).stderr


def test_the_doctor_tells_a_missing_key_from_a_missing_bus(secure, cli):
    done = cli("doctor", "--bus", secure.config.bus, "--json", fails=True)
    assert [(check["check"], check["ok"]) for check in json.loads(done.stdout)["checks"]] == [
        ("reachability", True),
        ("keys", False),
    ]
    cli("doctor", "--bus", secure.config.bus, "--keys", secure.config.keys, "--service", "tagging")
