"""The recorder's file, without a stack."""

import os
import tracemalloc

import numpy as np
import pytest
import pyxdf

from brainloop import BrainloopError, Code, Event, Samples, Stream
from brainloop.messages import Run
from brainloop_recorder.shelf import Shelf
from brainloop_recorder.tape import Tape
from brainloop_recordings import Options, journal, read

DATA = np.random.default_rng(0).normal(0, 1e-5, (12, 2))
STREAM = Stream(stream="p1", run="r", driver="test", sfreq=100.0, ch_names=["C<z>", "Pz"], sender="a", seq=1)
EVENT = Event(stream="p1", code=7, time=0.0, sample=2.25, items=[3], ref="é", data={"raw": b"\xff"}, sender="t", seq=1)


def block(number, data=DATA, size=4, stream="p1"):
    start = number * size
    times = {"time": 5 + start / 100, "period": 0.01, "raw_time": 6.0 + number}
    return Samples(
        stream=stream, index=start, data=data[start % len(data) :][:size], sender="a", seq=number + 1, **times
    )


MESSAGES = [STREAM, block(0), EVENT, block(1), block(2)]


def begun(path):
    tape = Tape(path, True, pytest.fail)
    tape.begin({"run": "r"})
    return tape


def store(tape, message):
    if isinstance(message, Samples):
        tape.write_samples(message, tape.streams[message.stream])
    else:
        tape.write({**vars(message), "type": message.type, "topic": message.topic}, 0.0)
    return tape.size


def recorded(path, messages):
    """The file's size after its header and after each message."""
    tape = begun(path)
    sizes = [tape.size, *(store(tape, message) for message in messages)]
    tape.close()
    return sizes


def test_a_file_cut_at_any_byte_opens_with_every_whole_chunk(tmp_path):
    cut = tmp_path / "cut.xdf"
    sizes = recorded(cut, MESSAGES)
    (marker,) = read(cut).markers
    assert (marker.sample, marker.items, marker.ref, marker.data) == (2.25, [3], "é", EVENT.data)
    for size in reversed(range(sizes[-1])):
        os.truncate(cut, size)
        if size < sizes[2]:
            with pytest.raises(BrainloopError, match=r"again|does not begin"):
                read(cut)
            continue
        recording = read(cut)
        np.testing.assert_array_equal(recording.data, DATA[: 4 * sum(sizes[at] <= size for at in (2, 4, 5))])
        assert size < sizes[3] or len(recording.markers) == 1


def test_a_cut_file_is_carried_on_with_nothing_doubled(tmp_path):
    sizes = recorded(tmp_path / "whole.xdf", MESSAGES)
    content, path = (tmp_path / "whole.xdf").read_bytes(), tmp_path / "cut.xdf"
    for size in [*range(sizes[0], len(content), 41), *sizes, *(size - 1 for size in sizes[1:])]:
        path.write_bytes(content[:size])
        tape = Tape(path, False, pytest.fail)
        tape.recover()
        for message in MESSAGES:
            if message.seq > tape.positions.get((message.sender, message.topic), 0):
                store(tape, message)
        tape.close()
        streams = {stream["info"]["name"][0]: stream for stream in pyxdf.load_xdf(path)[0]}
        np.testing.assert_array_equal(streams["eeg.p1"]["time_series"], DATA)
        np.testing.assert_allclose(streams["eeg.p1"]["time_stamps"], 5 + np.arange(12) / 100)
        assert streams["blocks.p1"]["time_series"][:, 4].tolist() == [6, 7, 8]
        assert streams["markers.p1"]["time_series"] == [["7"]]
        assert len(streams["event.p1"]["time_series"]) == 1


def test_lost_samples_are_marked_and_each_stream_keeps_its_precision(tmp_path):
    second = Stream(**vars(STREAM) | {"stream": "p2"})
    single = DATA.astype(np.float32)
    recorded(tmp_path / "a.xdf", [STREAM, second, block(0), block(0, single, stream="p2"), block(2)])
    recording = read(tmp_path / "a.xdf")
    assert np.isnan(recording.data[4:8]).all() and (recording.data[8:] == DATA[8:]).all()
    assert [(marker.sample, marker.code, marker.duration) for marker in recording.markers] == [
        (4, Code.REMOVED_SAMPLES, 0.04)
    ]
    assert recording.ch_names == STREAM.ch_names
    np.testing.assert_array_equal(read(tmp_path / "a.xdf", Options(stream="p2")).data, single[:4], strict=True)


def test_memory_stays_flat(tmp_path):
    data = np.zeros((32, 64), np.float32)
    tape = begun(tmp_path / "a.xdf")
    store(tape, Stream(**vars(STREAM) | {"ch_names": [f"E{number}" for number in range(64)]}))
    tracemalloc.start()
    for number in range(2000):
        store(tape, block(number, data, 32))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    tape.close()
    assert peak < tape.size / 20


def test_a_later_format_is_refused(tmp_path):
    (tmp_path / "a.xdf").write_bytes(journal.file_header({"format": 2}))
    with pytest.raises(BrainloopError, match="Upgrade"):
        read(tmp_path / "a.xdf")


def test_any_subject_has_a_folder_and_no_file_is_taken_over(tmp_path):
    shelf = Shelf(tmp_path)
    subjects = ["Zoë B", "..", "a/b", "a_b", "a:b", "nul", "é" * 300, "\0", None]
    paths = [shelf.place_for(Run(id="r", sources=[], subject=subject))[0] for subject in subjects]
    assert len(set(paths)) == len(subjects)
    assert all(shelf.path_of(shelf.name_of(path)).parents[2] == tmp_path for path in paths)
    assert shelf.name_of(paths[0]) == "Zoë B/r/r.xdf"
    paths[0].parent.mkdir(parents=True)
    paths[0].write_text("another's")
    assert shelf.place_for(Run(id="r", sources=[], subject="Zoë B")) == (paths[0].with_name("r-2.xdf"), False)
