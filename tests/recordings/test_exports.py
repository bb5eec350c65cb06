"""Each export, read by a program that did not write it."""

import csv
from dataclasses import replace

import mne
import numpy as np
import pytest

from brainloop import BrainloopError
from brainloop_recordings import Marker, Recording, read
from brainloop_recordings.writing import write

DATA = np.random.default_rng(0).normal(0, 2e-5, (1030, 3))
MARKERS = [Marker(0, "33285"), Marker(250, "T1", 0.5, role=769), Marker(250, "7"), Marker(1029, "770")]
EVENTS = [(0, 33285), (250, 7), (250, 769), (1029, 770)]
RECORDING = Recording("made", DATA, 250.0, ["Cz", "Pz", "EOG"], ["eeg", "eeg", "eog"], MARKERS)
FILES = ["a.fif", "a.edf", "a.vhdr", "a.gdf", "a.csv"]


def events_of(raw):
    notes = raw.annotations
    pairs = zip(notes.onset, notes.description, strict=True)
    return sorted((round(onset * 250), int(name.removeprefix("Stimulus/S"))) for onset, name in pairs)


@pytest.mark.parametrize("name", FILES[:4])
def test_mne_reads_it(tmp_path, name):
    raw = mne.io.read_raw(write(RECORDING, tmp_path / name)[0], verbose="error")
    np.testing.assert_allclose(raw.get_data().T, DATA, atol=3e-9)
    assert (raw.info["sfreq"], raw.ch_names, events_of(raw)) == (250, RECORDING.ch_names, EVENTS)


def test_edflib_reads_the_edf(tmp_path):
    import pyedflib

    with pyedflib.EdfReader(str(write(RECORDING, tmp_path / "a.edf")[0])) as edf:
        np.testing.assert_allclose(edf.readSignal(1), DATA[:, 1] * 1e6, atol=3e-3)
        onsets, durations, names = edf.readAnnotations()
        assert (edf.getSampleFrequency(0), edf.filetype) == (250, pyedflib.FILETYPE_EDFPLUS)
    assert (1.0, 0.5, "769") in zip(onsets, durations, names, strict=True)


def test_the_csv_has_openvibes_layout(tmp_path):
    with write(RECORDING, tmp_path / "a.csv")[0].open() as file:
        header, *rows = csv.reader(file)
    assert header == ["Time:250Hz", "Epoch", "Cz", "Pz", "EOG", "Event Id", "Event Date", "Event Duration"]
    np.testing.assert_allclose(np.array([row[2:5] for row in rows], float), DATA * 1e6, atol=1e-9)
    assert rows[250][5:] == ["769:7", "1.0000000000:1.0000000000", "0.5000000000:0.0000000000"]


def test_bids_adds_runs_that_mne_bids_reads(tmp_path):
    import mne_bids

    recording = replace(RECORDING, parameters={"subject": "Zoë B", "game": "brain-invaders"})
    paths = [write(recording, tmp_path, "bids")[0] for _ in range(2)]
    assert paths[1].name == "sub-ZoeB_task-braininvaders_run-02_eeg.vhdr"
    raw = mne_bids.read_raw_bids(mne_bids.get_bids_path_from_fname(paths[0]), verbose="error")
    np.testing.assert_allclose(raw.get_data().T, DATA, atol=1e-10)
    assert (events_of(raw), raw.get_channel_types()) == (EVENTS, RECORDING.ch_types)


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("sfreq", [512.0, 499.37])
def test_an_awkward_recording_keeps_its_signal_and_events(tmp_path, name, sfreq):
    data = DATA[:1021] - 0.25
    data[10:20] = np.nan
    markers = [Marker(-3, "start, é"), Marker(100.4, "99999", 50), Marker(2000, "1")]
    awkward = Recording(
        "made", data, sfreq, ["Cz", "a very long name, é 1", "a very long name, é 2"], ["eeg"] * 3, markers
    )
    if name == "a.csv" and sfreq % 1:
        with pytest.raises(BrainloopError, match="whole rates only"):
            write(awkward, tmp_path / name)
        assert not list(tmp_path.iterdir())
        return
    path, notes = write(awkward, tmp_path / name)
    back = read(path)
    np.testing.assert_allclose(back.data[20:1021], data[20:], atol=3e-8)
    assert back.sfreq == pytest.approx(sfreq, rel=1e-7)
    assert [round(marker.sample) for marker in back.markers] == [0, 100, 1020]
    assert "moved to its edge: 2" in notes[0]


def test_text_never_becomes_a_formula(tmp_path):
    names = ["=SUM(A1)", "@Cz", "-Pz\t=1"]
    recording = replace(RECORDING, ch_names=names, markers=[Marker(5, "=1+1"), Marker(9, '+x\n=y,"z"')])
    write(recording, tmp_path / "a.csv")
    write(recording, tmp_path, "bids")
    tables = [*tmp_path.rglob("*.csv"), *tmp_path.rglob("*.tsv")]
    assert len(tables) >= 4
    for table in tables:
        for row in csv.reader(table.read_text("utf-8-sig").splitlines(), delimiter=",\t"[table.suffix == ".tsv"]):
            assert not [cell for cell in row if cell.startswith(tuple("=+-@")) and not cell[1:2].isdigit()], table


def test_no_file_is_replaced(tmp_path):
    (tmp_path / "a.eeg").write_text("precious")
    with pytest.raises(BrainloopError, match=r"a\.eeg exists"):
        write(RECORDING, tmp_path / "a.vhdr")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.eeg", "precious")]
