import os
import subprocess
import time
from contextlib import closing, suppress

import numpy as np
import pytest
from devices import CytonBoard, eeg_outlet, lsl_name, packet, streaming
from hypothesis import given
from hypothesis import strategies as st
from stacks import BRAINLOOP, wait_until

from brainloop import lsl
from brainloop.errors import BrainloopError
from brainloop_acquisition.cyton_packets import Packets
from brainloop_acquisition.driver import Context, Unplugged
from brainloop_acquisition.drivers.brainflow import BrainFlow
from brainloop_acquisition.drivers.cyton import Cyton
from brainloop_acquisition.drivers.lsl import Lsl


@pytest.fixture
def reports():
    return []


@pytest.fixture
def make(tmp_path, reports):
    def make_(kind, **settings):
        return closing(kind(kind.Settings(**settings), Context(time.monotonic, 0, 1, tmp_path, reports.append)))

    return make_


def next_block(driver):
    return wait_until(lambda: driver.read(0.1))


def numbered(counters):
    return b"".join(packet(counter, [counter, -counter, 0, 0, 0, 0, 2**23 - 1, -(2**23)]) for counter in counters)


@given(garbage=st.binary(max_size=200), cut=st.integers(1, 32), size=st.integers(1, 80))
def test_the_cyton_finds_its_packets_again_after_garbage(garbage, cut, size):
    data = garbage + numbered(range(250, 260)) + numbered([260])[:cut] + numbered(range(261, 270))
    packets = Packets(daisy=False)
    samples = [sample for at in range(0, len(data), size) for sample in packets.add(data[at : at + size])]
    assert [number for number, _ in samples] == [*range(250, 260), *range(261, 270)]
    assert all(values[:2] == [number, -number] for number, values in samples)


def test_the_cyton_gives_volts_and_counts_lost_packets(make, tmp_path):
    board = CytonBoard(tmp_path / "tty", script=numbered(range(5)) + b"\xa0noise" + numbered(range(9, 14)))
    with make(Cyton, port=str(board.path), trigger="A5") as driver:
        layout = driver.open()
        blocks = [next_block(driver), next_block(driver)]
        board.unplug()
        with pytest.raises(Unplugged):
            next_block(driver)
    assert (layout.sfreq, len(layout.ch_names) - len(layout.auxiliary), board.commands) == (250, 8, b"sv/2b")
    assert [(len(block.data), block.lost) for block in blocks] == [(5, 0), (5, 4)]
    assert blocks[1].data[0, [0, 1, 6]] == pytest.approx([9 * 0.02235e-6, -9 * 0.02235e-6, 4.5 / 24], rel=1e-3)


def test_the_daisy_joins_odd_and_even_packets(make, tmp_path):
    board = CytonBoard(tmp_path / "tty", daisy=True, script=numbered([0, 1, 2, 3, 4, 6, 7, 8]))
    with make(Cyton, port=str(board.path)) as driver:
        layout = driver.open()
        blocks = [next_block(driver), next_block(driver)]
    board.unplug()
    assert (layout.sfreq, len(layout.ch_names) - len(layout.auxiliary)) == (125, 16)
    counts = np.vstack([block.data for block in blocks])[:, [0, 8]] / 0.02235e-6
    assert counts.round().tolist() == [[1, 2], [3, 4], [7, 8]]
    assert blocks[1].lost == 1


@pytest.mark.parametrize(("kind", "key", "more"), [(Cyton, "port", {}), (BrainFlow, "serial_port", {"board": -1})])
def test_a_file_is_never_opened_as_a_port(make, tmp_path, kind, key, more):
    (tmp_path / "notes").write_text("precious")
    with make(kind, **{key: str(tmp_path / "notes")}, **more) as driver, pytest.raises(BrainloopError, match="device"):
        driver.open()
    assert (tmp_path / "notes").read_text() == "precious"


def test_lsl_gives_volts_on_the_bus_clock_and_skips_a_stale_stream(make, reports):
    name = lsl_name()
    channels = [("Cz", "EEG", "µV"), ("", "", "millivolts"), ("Pz", "eeg", "-6"), ("Status", "EEG", "uV")]
    _stale, live = eeg_outlet(name, channels), eeg_outlet(name, channels)
    with streaming(live, [1, 2, 3, 4]) as began, make(Lsl, name=name) as driver:
        layout, block = driver.open(), next_block(driver)
    assert (layout.sfreq, layout.ch_names, layout.auxiliary) == (100, ["Cz", "Ch2", "Pz", "Status"], ["Status"])
    assert block.data[0] == pytest.approx([1e-6, 2e-3, 3e-6, 4])
    assert began < block.stamp < time.monotonic()
    assert "stale" in reports[0]


def test_lsl_stamps_on_another_clock_are_flagged_and_a_lost_stream_is_noticed(make, reports):
    outlet = eeg_outlet(lsl_name(), source_id=(source_id := lsl_name()))
    with make(Lsl, source_id=source_id) as driver:
        driver.open()
        outlet.push_sample([1], time.time())
        assert next_block(driver).stamp is None
        del outlet
        with pytest.raises(Unplugged):
            next_block(driver)
    assert "not stamped on LSL's clock" in reports[0]


def test_lsl_does_not_guess_between_two_live_streams(make):
    name = lsl_name()
    with (
        streaming(eeg_outlet(name), [1]),
        streaming(eeg_outlet(name), [2]),
        make(Lsl, name=name) as driver,
        pytest.raises(BrainloopError, match=r"Several.*source_id"),
    ):
        driver.open()


@pytest.mark.parametrize("start", [b"", b"\xef\xbb\xbf; lab\r\n"])
def test_known_peers_are_added_to_the_users_lsl_settings(tmp_path, monkeypatch, start):
    (tmp_path / "lsl.cfg").write_bytes(start + b"[lab]\r\nKnownPeers = {amp-1, amp-2} ; ours\r\n SessionID = x\r\n")
    monkeypatch.setenv("LSLAPICFG", str(tmp_path / "lsl.cfg"))
    monkeypatch.setenv(lsl.PEERS_VARIABLE, "amp-2, amp-3")
    assert dict(lsl.configuration()["lab"]) == {"KnownPeers": "{amp-1, amp-2, amp-3}", "SessionID": "x"}


def test_devices_lists_a_stream_of_a_known_peer(cli, monkeypatch):
    monkeypatch.setenv(lsl.PEERS_VARIABLE, "127.0.0.1")
    _outlet = eeg_outlet(name := lsl_name())
    assert f"""--source lsl --set 'lsl.name="{name}"'""" in cli("devices").stdout


def test_devices_explains_why_it_finds_nothing(monkeypatch):
    from brainloop_cli.devices import lsl_streams

    monkeypatch.setattr(lsl, "search", lambda attempts: [])
    notes = " ".join(lsl_streams().notes)
    assert all(cause in notes for cause in ("SessionID", "ResolveScope", "BRAINLOOP_LSL_PEERS", "16571"))


def test_without_its_native_library_only_lsl_fails(tmp_path):
    (tmp_path / "pylsl.py").write_text("raise RuntimeError('LSL binary library file was not found.')")
    done = subprocess.run([BRAINLOOP, "devices"], env=os.environ | {"PYTHONPATH": str(tmp_path)}, capture_output=True)
    assert done.returncode == 0
    assert b"PYLSL_LIB" in done.stdout and b"Serial ports" in done.stdout


def test_brainflows_synthetic_board_can_be_opened_again(make):
    with make(BrainFlow, board="synthetic") as driver:
        layout = driver.open()
        driver.close()
        assert driver.open() == layout
        block = next_block(driver)
    assert (layout.sfreq, layout.ch_names[:3]) == (250, ["Fz", "C3", "Cz"])
    assert 1e-6 < np.abs(block.data[:, :16]).max() < 1e-2


def test_brainflow_plays_a_file_to_its_end(make, tmp_path):
    rows = np.zeros((50, 32))
    rows[:, 1], rows[:, 30] = np.arange(50), 1e9 + np.arange(50) / 250
    np.savetxt(tmp_path / "session.csv", rows, fmt="%.6f", delimiter="\t")
    values = []
    with make(BrainFlow, board="playback_file", master_board="synthetic", file="session.csv") as driver:
        driver.open()
        with suppress(EOFError):
            while True:
                values += next_block(driver).data[:, 0].tolist()
    assert values == pytest.approx(np.arange(50) * 1e-6)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"board": "sinthetic"}, "Did you mean 'synthetic'"),
        ({"board": "playback_file", "file": "../outside.csv"}, "inside"),
        ({"board": "synthetic", "channels": ["Cz"]}, "has 16 channels"),
    ],
)
def test_brainflow_refuses_with_a_remedy(make, settings, cause):
    with make(BrainFlow, **settings) as driver, pytest.raises(BrainloopError, match=cause):
        driver.open()
