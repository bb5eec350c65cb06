import json
import socket
import struct

import pytest
from pythonosc.osc_message import OscMessage
from stacks import PATIENCE, receive_until, running_stack, wait_until

from brainloop import BrainloopError, Code, Control, Decision, Event, lsl
from brainloop.messages import RunState
from brainloop_bridge import settings
from brainloop_bridge import vrpn_wire as wire
from brainloop_cli.supervisor import local_config

# Captured from VRPN 07.38's own client and server, both with the device Dev0.
COOKIE = "7672706e 3a207665 722e2030 372e3338 20203000 00000000"
CLIENT_UP_TO_PING = """
00000022 6b272404 000bc690 0000888f fffffffd 00000000 3132372e 302e302e 31000000 00000000
00000021 6b272404 000bc83c 00000001 ffffffff 00000006 00000005 44657630 00000000 00000000
00000033 6b272404 000bc84a 00000010 fffffffe 00000013 00000017 7672706e 5f426173 65207069 6e675f6d 65737361 67650000
00000000 00000018 6b272404 000be1e9 00000001 00000010 0000001b"""
SERVER = [
    (1, -1, wire.name("Dev0"), "00000021 6b272404 000bc76a 00000001 ffffffff 00000002 00000005 44657630 00000000 00000000"),
    (1, 9, wire.states([True, True]), "00000024 6b272404 00055fa8 00000001 00000009 0000001c 00000002 00000001 00000001 746f6e20"),
    (1, 7, b"", "00000018 6b272404 000bef0f 00000001 00000007 0000001d"),
    (1, 8, wire.change(1, False), "00000020 6b272405 000569a4 00000001 00000008 0000002c 00000001 00000000"),
    (1, 4, wire.analog([0.25, -1.5]), "00000030 6b272405 0006bc29 00000001 00000004 00000000 40000000 00000000 3fd00000 00000000 bff80000 00000000"),
]  # fmt: skip


@pytest.mark.parametrize(("sender", "kind", "payload", "captured"), SERVER, ids=range(len(SERVER)))
def test_our_bytes_equal_the_real_servers(sender, kind, payload, captured):
    real = bytes.fromhex(captured)
    length, seconds, microseconds = struct.unpack_from(">III", real)
    ours = wire.message(sender, kind, payload, when=seconds + microseconds / 1e6)
    # Receivers ignore the sequence number and the padding.
    assert (len(ours), ours[:20], ours[24:length]) == (len(real), real[:20], real[24:length])


class Remote:
    """The client's side of a VRPN connection."""

    def __init__(self, connection):
        connection.settimeout(PATIENCE)
        self.connection, self.file, self.names = connection, connection.makefile("rb"), {}
        assert self.file.read(24) == bytes.fromhex(COOKIE)
        connection.sendall(bytes.fromhex(COOKIE + CLIENT_UP_TO_PING))

    def until(self, device, kind):
        """The payload of the next such message."""
        while True:
            length, _, _, sender, number, _ = struct.unpack(">IIIiiI", self.file.read(24))
            payload = self.file.read((length - 17) // 8 * 8)[: length - 24]
            if number < 0:
                self.names[number, sender] = payload[4:-1].decode()
            elif (self.names[-1, sender], self.names[-2, number]) == (device, kind):
                return payload

    def close(self):
        self.file.close()
        self.connection.close()


@pytest.fixture(scope="module")
def bridged(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bridge")
    with socket.socket(type=socket.SOCK_DGRAM) as osc, pytest.MonkeyPatch.context() as patch:
        osc.bind(("127.0.0.1", 0))
        osc.settimeout(PATIENCE)
        port = local_config(None, None, folder).http_port
        wanted = {"vrpn": port, "vrpn_device": "Dev0", "osc": osc.getsockname()[1], "lsl": "eeg"}
        patch.setenv(settings.VARIABLE, json.dumps(wanted))
        with running_stack(folder) as stack:
            patch.undo()
            stack.vrpn, stack.osc = ("127.0.0.1", port), osc
            yield stack


def connect_by_call_back(address):
    with socket.create_server(("127.0.0.1", 0)) as listener, socket.socket(type=socket.SOCK_DGRAM) as udp:
        listener.settimeout(PATIENCE)
        udp.sendto(f"127.0.0.1 {listener.getsockname()[1]}\0".encode(), address)
        return listener.accept()[0]


@pytest.mark.parametrize("connect", [socket.create_connection, connect_by_call_back])
def test_vrpn_in_both_modes(bridged, connect):
    bus, remote = bridged.bus(), Remote(connect(bridged.vrpn))
    assert remote.until("Dev0", "vrpn_Base pong_message") == b""
    bus.publish(Control(run="r", time=0, value=0.25, classes=[1], scores=[-1.5]))
    assert struct.unpack(">3d", remote.until("Dev0", "vrpn_Analog Channel")) == (2, 0.25, -1.5)
    bus.publish(Decision(run="r", time=0, item=17, repetitions=2))
    assert struct.unpack(">5d", remote.until("brainloop-decision", "vrpn_Analog Channel"))[:3] == (4, 17, 2)
    presses = [struct.unpack(">ii", remote.until("brainloop-decision", "vrpn_Button Change")) for _ in range(2)]
    assert presses == [(17, 1), (17, 0)]

    bus.publish(Event(stream="p1", code=Code.FEEDBACK_CONTINUOUS, time=0, sample=0))
    assert struct.unpack(">ii", remote.until("Dev0", "vrpn_Button Change")) == (0, 1)
    late = Remote(connect(bridged.vrpn))
    assert struct.unpack(">ii", late.until("Dev0", "vrpn_Button Change")) == (0, 1)
    bus.publish(RunState(run="r", state="stopped"))
    assert struct.unpack(">ii", remote.until("Dev0", "vrpn_Button Change")) == (0, 0)
    remote.close()
    late.close()


@pytest.mark.parametrize("greeting", [b"GET / HTTP/1.1\r\nHost: x\r\n", bytes.fromhex(COOKIE) + b"\xff" * 24])
def test_something_that_is_not_vrpn_is_hung_up_on(bridged, greeting):
    with socket.create_connection(bridged.vrpn, PATIENCE) as connection:
        connection.sendall(greeting[: 24 if greeting.startswith(b"GET") else None])
        assert connection.makefile("rb").read().startswith(b"vrpn")
    assert bridged.bus().request("bridge", "ping") is None


def test_osc(bridged):
    bridged.bus().publish(Decision(run="r", time=0, item=33, repetitions=3))
    while (message := OscMessage(bridged.osc.recv(1000))).params[0] != 33:
        pass
    assert (message.address, message.params) == ("/brainloop/decision", [33, 3, 1])


def test_lsl_outlets(bridged):
    def inlet(name):
        source = f"-{bridged.config.bus.port}-{name}"
        return lsl.connect(wait_until(lambda: lsl.search(lambda info: info.source_id().endswith(source)))[0])

    bus = bridged.bus("eeg")
    bridged.start(record=False)
    decisions, eeg = inlet("decision"), inlet("p1")
    bus.publish(Decision(run="r", time=(when := bus.now() - 2), item=5, repetitions=1))
    values, stamp = decisions.pull_sample(PATIENCE)
    assert values == [5, 1, 1] and stamp == pytest.approx(when, abs=0.1)
    row = eeg.pull_sample(PATIENCE)[0]
    assert eeg.info().get_channel_labels()[6] == "Cz"
    receive_until(bus, lambda block: any(list(sample * 1e6) == pytest.approx(row, abs=1e-3) for sample in block.data))
    bridged.tidy()


def test_only_loopback_is_used_by_default_and_settings_are_checked(monkeypatch):
    monkeypatch.delenv(settings.VARIABLE)
    default = settings.from_environment()
    assert (default.vrpn, default.osc, default.lsl) == (("127.0.0.1", 3883), None, "off")
    monkeypatch.setenv(settings.VARIABLE, "osc: nine")
    with pytest.raises(BrainloopError, match="write PORT, HOST:PORT or off"):
        settings.from_environment()
