"""Files made here from the formats' descriptions: whole, cut and damaged."""

import struct
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from brainloop import BrainloopError
from brainloop_recordings import Marker, Options, Recording, read
from brainloop_recordings import xdf_chunks as xdf
from brainloop_recordings.formats import ov
from brainloop_recordings.writing import write

values = st.builds(
    lambda seed, blocks, channels: np.random.default_rng(seed).integers(-3000, 3000, (4 * blocks, channels)),
    st.integers(0, 99),
    st.integers(1, 8),
    st.integers(1, 5),
)
EXAMPLE = np.arange(48).reshape(16, 3) ** 2


def gdf(data):
    """Version 2.20, with 24-bit samples and a name for its event."""
    count = data.shape[1]
    header = bytearray(256 * (count + 2))
    header[:8] = b"GDF 2.20"
    struct.pack_into("<H", header, 184, count + 2)
    struct.pack_into("<qIIH", header, 236, len(data) // 4, 4, 100, count)
    fields = {102: ("<H", 4275), 104: ("<d", -1), 112: ("<d", 1), 120: ("<d", -1), 128: ("<d", 1)}
    for at, (kind, value) in (fields | {216: ("<I", 4), 220: ("<I", 279)}).items():
        column = struct.pack(kind, value) * count
        header[256 + at * count : 256 + at * count + len(column)] = column
    header[-256:-247] = b"\x01\x05\0\0\0go\0\0"
    ordered = data.reshape(-1, 4, count).transpose(0, 2, 1).ravel().tolist()
    samples = b"".join(value.to_bytes(3, "little", signed=True) for value in ordered)
    return bytes(header) + samples + b"\x01\x01\0\0" + struct.pack("<fIH", 100, 3, 1)


def bci2000(data):
    """Its one state straddles two bytes."""
    count = data.shape[1]
    text = (
        f"BCI2000V= 1.1 HeaderLen= ##### SourceCh= {count} StatevectorLen= 2 DataFormat= int32\r\n"
        "[ State Vector Definition ]\r\nTargetCode 6 0 0 5\r\n[ Parameter Definition ]\r\n"
        f"Source int SamplingRate= 100Hz // rate\r\nSource floatlist SourceChGain= {count} {'0.001mV ' * count}\r\n"
        f"Source floatlist SourceChOffset= {count} {'7 ' * count}\r\n\r\n"
    )
    states = [(41 << 5 if at == 2 else 0) | 0xF81F for at in range(len(data))]
    rows = [
        (row + 7).astype("<i4").tobytes() + struct.pack("<H", state) for row, state in zip(data, states, strict=True)
    ]
    return text.replace("#####", f"{len(text):5}").encode() + b"".join(rows)


def node(identifier, *parts):
    content = b"".join(part if isinstance(part, bytes) else part.to_bytes(8).lstrip(b"\0") for part in parts)
    return (1 << 70 | identifier).to_bytes(10) + (1 << 28 | len(content)).to_bytes(4) + content


def openvibe(data):
    def chunk(stream, start, content):
        return node(ov.CHUNK, node(ov.STREAM_INDEX, stream), node(ov.START, start), node(ov.CONTENT, content))

    dimensions = [node(ov.DIMENSION, node(ov.SIZE, size)) for size in (data.shape[1], 4)]
    event = node(ov.STIMULATION, node(ov.CODE, 770), node(ov.DATE, 2 * 2**32 // 100))
    chunks = [
        node(ov.FILE_HEADER, node(ov.STREAM_TYPE, ov.SIGNAL_STREAM), node(ov.STREAM_TYPE, 0x6F752DD0082A321E)),
        chunk(0, 0, node(ov.HEADER, node(ov.SIGNAL, node(ov.RATE, 100)), node(ov.MATRIX, *dimensions))),
        chunk(1, 0, node(ov.BUFFER, node(ov.STIMULATION_SET, event))),
    ]
    for at in range(0, len(data), 4):
        block = node(ov.VALUES, data[at : at + 4].T.astype("<f8").tobytes())
        chunks.append(chunk(0, at * 2**32 // 100, node(ov.BUFFER, node(ov.BUFFER_MATRIX, block))))
    return b"".join(chunks)


def lsl(data, rate=100):
    """The markers' clock is 50 s behind the signal's."""

    def header(number, kind, count, rate, form):
        fields = dict(name=kind, type=kind, channel_count=count, nominal_srate=rate, channel_format=form)  # noqa: C408
        xml = "".join(f"<{key}>{value}</{key}>" for key, value in fields.items())
        return xdf.chunk(2, f"<info>{xml}</info>".encode(), number)

    chunks = [header(1, "EEG", data.shape[1], rate, "int16"), header(2, "Markers", 1, 0, "string")]
    chunks += [xdf.chunk(4, struct.pack("<dd", 10, 50), 2), xdf.text_chunk(2, 10.02, "target")]
    for at in range(0, len(data), 4):
        chunks.append(xdf.numbers_chunk(1, 60 + np.arange(at, at + 4) / 100, data[at : at + 4].astype("<i2")))
    return xdf.MAGIC + b"".join(chunks)


MAKERS = {"gdf": (gdf, "go"), "dat": (bci2000, "TargetCode/41"), "ov": (openvibe, "770"), "xdf": (lsl, "target")}


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")

    def open_as(suffix, content, **options):
        (folder / f"file.{suffix}").write_bytes(content)
        return read(folder / f"file.{suffix}", Options(**options))

    return open_as


@pytest.mark.parametrize("suffix", MAKERS)
@given(data=values)
def test_any_signal_reads_back(opened, suffix, data):
    make, event = MAKERS[suffix]
    recording = opened(suffix, make(data))
    np.testing.assert_allclose(recording.data * 1e6, data, atol=1e-9)
    assert recording.sfreq == 100
    assert [(marker.sample, marker.name) for marker in recording.markers] == [(2, event)]


@pytest.mark.parametrize("suffix", MAKERS)
@given(st.lists(st.tuples(st.floats(0, 1), st.binary(min_size=1, max_size=4)), min_size=1, max_size=4))
def test_damage_gives_a_recording_or_a_sentence(opened, suffix, changes):
    content = bytearray(MAKERS[suffix][0](EXAMPLE))
    for place, replacement in changes:
        start = int(place * (len(content) - 4))
        content[start : start + len(replacement)] = replacement
    with suppress(BrainloopError):
        recording = opened(suffix, content)
        assert recording.data.shape[1] == len(recording.ch_names) == len(recording.ch_types)


@pytest.mark.parametrize("suffix", ["ov", "xdf"])
def test_a_cut_stream_file_gives_every_whole_chunk(opened, suffix):
    make = MAKERS[suffix][0]
    content, ends = make(EXAMPLE), [len(make(EXAMPLE[:count])) for count in (4, 8, 12, 16)]
    for size in range(1, len(content), 1 if suffix == "xdf" else 3):
        if whole := sum(end <= size for end in ends):
            recording = opened(suffix, content[:size], unit="V")
            np.testing.assert_array_equal(recording.data, EXAMPLE[: 4 * whole])
            assert bool(recording.notes) == (size not in ends)
        else:
            with pytest.raises(BrainloopError, match=r"cut short|does not begin|no signal"):
                opened(suffix, content[:size])


def test_xdf_goes_on_after_damage_at_a_boundary(opened):
    first, both = lsl(EXAMPLE[:8]), lsl(EXAMPLE)
    recording = opened("xdf", first + b"\x07junk" + xdf.chunk(5, xdf.BOUNDARY) + both[len(first) :], unit="V")
    np.testing.assert_array_equal(recording.data, EXAMPLE)
    assert "damaged" in recording.notes[0]


def test_the_xdf_vector_of_the_specification():
    assert xdf.text_chunk(2, 10.02, "target").hex() == "01190300020000000101080ad7a3703d0a24400106746172676574"


def test_a_stream_with_no_rate_needs_one(opened):
    with pytest.raises(BrainloopError, match="--set sfreq="):
        opened("xdf", lsl(EXAMPLE, rate=0))
    assert opened("xdf", lsl(EXAMPLE, rate=0), sfreq=100).sfreq == 100


def exported(folder, name):
    data = np.random.default_rng(0).normal(0, 1e-5, (1000, 3))
    return write(Recording("x", data, 100.0, ["a", "b", "c"], ["eeg"] * 3, [Marker(9, "7")]), folder / name)[0]


@pytest.mark.parametrize("name", ["a.fif", "a.edf", "a.gdf", "a.vhdr", "a.csv"])
@pytest.mark.parametrize("share", [0.2, 0.5, 0.95])
def test_a_cut_file_is_refused(tmp_path, name, share):
    path = exported(tmp_path, name)
    cut = path.with_suffix(".eeg") if name == "a.vhdr" else path
    content = cut.read_bytes()
    size = int(len(content) * share) + 1
    cut.write_bytes(content[: content.index(b"\n", size) + 9 if name == "a.csv" else size])
    with pytest.raises(BrainloopError, match="cut short"):
        read(path)


@pytest.mark.parametrize(
    ("name", "offset", "claim"),
    [("a.edf", 236, b"99999999"), ("a.edf", 252, b"9999"), ("a.gdf", 236, struct.pack("<q", 2**60))],
)
def test_an_absurd_size_is_refused(tmp_path, name, offset, claim):
    path = exported(tmp_path, name)
    content = path.read_bytes()
    path.write_bytes(content[:offset] + claim + content[offset + len(claim) :])
    with pytest.raises(BrainloopError, match="claims"):
        read(path)


def test_an_absurd_xdf_chunk_is_refused(opened):
    with pytest.raises(BrainloopError, match="claims 4,000,000,000 samples"):
        opened("xdf", lsl(EXAMPLE) + xdf.chunk(3, xdf.varlen(4 * 10**9) + bytes(40), 1))


@pytest.mark.parametrize("suffix", ["xdf", "edf", "bdf", "gdf", "ov", "dat", "fif", "vhdr", "set", "csv", "png"])
def test_a_wrong_file_is_refused_by_name(opened, suffix):
    with pytest.raises(BrainloopError, match=rf"file\.{suffix} (does not begin|is not|cannot be read)"):
        opened(suffix, np.random.default_rng(0).bytes(5000))


def test_the_content_counts_for_more_than_the_name(tmp_path, opened):
    assert opened("rec", exported(tmp_path, "a.edf").read_bytes()).n_samples == 1000
    assert opened("edf", gdf(EXAMPLE)).n_samples == 16


def test_eeglab(tmp_path):
    from eeglabio.raw import export_set

    notes = [["2", "rest"], np.array([0.02, 0.1]), np.zeros(2)]
    export_set(str(tmp_path / "a.set"), EXAMPLE.T * 1e-6, 100, ["a", "b", "c"], annotations=notes)
    recording = read(tmp_path / "a.set")
    np.testing.assert_allclose(recording.data, EXAMPLE * 1e-6, rtol=1e-6)
    assert [(marker.sample, marker.name) for marker in recording.markers] == [(2, "2"), (10, "rest")]
