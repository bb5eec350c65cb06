import subprocess
import sys

import msgpack
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from brainloop import Samples, Stim, wire
from brainloop.codes import code_name, parse_code
from brainloop.errors import Malformed
from brainloop.messages import Cue, Schedule
from brainloop.messages.base import TYPES

HEADER = {"v": 1, "type": "stim", "sender": "a", "seq": 1, "code": 5}


def frames(topic=b"stim.", **changes):
    return [topic, msgpack.packb(HEADER | changes)]


def test_samples_are_one_little_endian_buffer():
    data = np.arange(6, dtype=">f8").reshape(3, 2)
    sent = wire.encode(Samples(stream="p1", index=7, time=1, period=0.5, raw_time=2, data=data), "a", 1)
    assert sent[0] == b"eeg.p1."
    assert sent[2] == np.arange(6, dtype="<f8").tobytes()
    assert wire.decode(sent).data.tolist() == data.tolist()


def test_nested_messages_survive():
    cues = [Cue(at=0.5, duration=0.1, show={"items": [1, 2]})]
    schedule = Schedule(id="1", run="r", game="g", renderer="x", scene={"a": [1]}, duration=1, cues=cues)
    assert wire.decode(wire.encode(schedule, "a", 1)) == schedule


def test_what_a_later_release_adds_is_ignored():
    assert wire.decode(frames(colour="red")) == Stim(code=5)
    assert wire.decode(frames(type="hologram")) is None


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        ([b"stim."], "header frame"),
        ([b"stim.", b"\xc1"], "not msgpack"),
        ([b"stim.", msgpack.packb([1])], "map"),
        (frames(v=2), "version is 2"),
        (frames(code="Target"), "stim.code"),
        (frames(time=float("nan")), "finite"),
        (frames(items=[1, "2"]), "stim.items"),
        (frames(sample=3), "name its stream"),
        (frames(topic=b"decision."), "belongs on the topic"),
        ([*frames(b"eeg.p1.", type="samples", dtype="<f8", shape=[2, 2]), b"1234"], "does not hold"),
        ([*frames(b"eeg.p1.", type="samples", dtype="O", shape=[1, 1]), b"12345678"], "dtype"),
    ],
)
def test_a_malformed_message_names_its_fault(message, cause):
    with pytest.raises(Malformed, match=cause):
        wire.decode(message)


ANYTHING = st.recursive(
    st.none() | st.booleans() | st.integers(-(2**63), 2**63) | st.floats() | st.text() | st.binary(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
    max_leaves=5,
)


@given(st.sampled_from([*HEADER, "time", "items", "data", "stream"]), ANYTHING)
def test_any_value_in_any_field_is_read_or_refused(field, value):
    try:
        message = wire.decode(frames(**{field: value}))
    except Malformed:
        return
    assert message is None or isinstance(message.code, int)


def test_the_specification_lists_every_type_and_field(pytestconfig):
    pages = (pytestconfig.rootpath / "proto").glob("*.md")
    rows = [line for page in pages for line in page.read_text().splitlines() if line[:3] == "| `"]
    for name, kind in TYPES.items():
        fields = set(kind.__dataclass_fields__) - {"sender", "seq", "type", "topic_root", "topic_field"}
        fields -= {"data"} if kind is Samples else set()
        assert any(f"`{name}`" in row and all(f"`{field}" in row for field in fields) for row in rows), name


@pytest.mark.parametrize(
    ("text", "code"),
    [("NonTarget", 33286), ("non_target", 33286), (" 769", 769), ("Label_10", 33040), ("OVTK_GDF_Left", 769)],
)
def test_codes_are_read_in_any_spelling(text, code):
    assert parse_code(text) == code
    assert parse_code(code_name(code)) == code


def test_an_outside_game_needs_no_heavy_library():
    script = "import sys; from brainloop import *; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "zmq" in loaded
    assert not {"pydantic", "scipy", "yaml", "mne", "fastapi"} & set(loaded)
