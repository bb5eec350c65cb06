"""Files from other labs' programs, against the values that their own readers give."""

from collections import Counter

import numpy as np
import pytest

from brainloop import BrainloopError, Code
from brainloop_recordings import Options, read

# File, rate, channels, samples, events, first value in microvolts.
DOCUMENTED = [
    ("formats/ov/S06_FILT_S1R0.ov", 125, 15, 15520, 70, 7.69675898e-06),
    ("formats/csv/input-signal.csv", 512, 4, 512, 0, -1.8802452087),
    ("formats/csv/input_signal.csv", 512, 4, 512, 0, -1.8802452087),
    ("formats/csv/testCSVSignalReader01.csv", 8, 5, 12, 3, -20.2),
    ("formats/csv/test_gdfX.ref.csv", 512, 3, 9216, 0, 1.841001),
    ("formats/gdf/test_gdf125.gdf", 512, 3, 10752, 0, 1.84176),
    ("formats/gdf/test_gdf222.gdf", 512, 3, 10752, 0, 1.84176),
    ("formats/gdf/eog-artifact.gdf", 512, 8, 38496, 0, 3240.64),
    ("feet/tie-fighter-freetime.gdf", 512, 1, 65280, 100, None),
    ("formats/bdf/test.bdf", 2048, 73, 2048, 1, 14660.58),
    ("formats/bdf/test_bdf_stim_channel.bdf", 500, 4, 5000, 9, 9081.9486),
    ("formats/brainvision/test.vhdr", 1000, 32, 7900, 13, -23.5),
    ("formats/brainvision/test_old_layout_latin1_software_filter.vhdr", 250, 29, 251, 1, 5.22),
    ("formats/xdf/minimal.xdf", 10, 3, 9, 9, None),
    ("formats/xdf/clock_resets.xdf", 100, 8, 27815, 175, None),
    ("formats/xdf/empty_streams.xdf", 1, 1, 10, 1, None),
    ("formats/bci2000/eeg1_1.dat", 160, 64, 19696, 15, -16.218512),
    ("formats/bci2000/P3SpellerS001R01.dat", 256, 4, 5504, 120, -8.646),
    ("muse/p300-run1.csv", 256, 5, 30732, 197, -44.922),
    ("muse/ssvep-run1.csv", 256, 5, 30732, 32, 10.742),
    ("physionet/S001R05.edf", 160, 64, 20000, 30, None),
]


@pytest.mark.parametrize(("name", "sfreq", "n_channels", "n_samples", "n_events", "first"), DOCUMENTED)
def test_documented_values(shared_data, name, sfreq, n_channels, n_samples, n_events, first):
    recording = read(shared_data / name)
    assert (recording.sfreq, recording.data.shape) == (sfreq, (n_samples, n_channels))
    assert sum(not marker.implied for marker in recording.markers) == n_events
    assert first is None or recording.data[0, 0] * 1e6 == pytest.approx(first, rel=5e-6)


@pytest.mark.parametrize("name", ["speller/openvibe-7x7.gdf", "ssvep/subject03-native.gdf"])
def test_gdf_agrees_with_mne_where_that_works(shared_data, name):
    import mne

    recording, raw = read(shared_data / name), mne.io.read_raw(shared_data / name, verbose="error")
    np.testing.assert_allclose(recording.data, raw.get_data().T, rtol=1e-9, atol=1e-15)
    theirs = {(round(note["onset"] * recording.sfreq), note["description"]) for note in raw.annotations}
    assert theirs <= {(marker.sample, marker.name) for marker in recording.markers}


def test_biosemi_triggers(shared_data):
    markers = read(shared_data / "formats/bdf/test_bdf_stim_channel.bdf").markers
    assert [(marker.sample, marker.code) for marker in markers[:3]] == [(242, 4), (310, 2), (952, 1)]


def test_a_bci2000_speller_run_spells_its_text(shared_data):
    recording = read(shared_data / "speller/eeg3_1.dat")
    text, groups = "", set()
    for marker in recording.markers:
        if marker.code == Code.TRIAL_START:
            matrix, groups = marker.data["matrix"], set()
        elif marker.code == Code.TARGET:
            groups.add(marker.data["group"])
        elif marker.code == Code.TRIAL_STOP:
            row, column = sorted(groups)
            text += matrix[row - 1][column - 7]
    assert text == recording.parameters["TextToSpell"] == "T3OF"
    assert set(recording.states["StimulusCode"]) == set(range(13))


def test_files_of_events_alone(shared_data):
    folder = shared_data / "formats"
    old = read(folder / "ov/ssvep-record-current.ov", need_signal=False)
    assert [(marker.sample, marker.code) for marker in old.markers] == [(5.375, 32769), (7.375, 33024), (8.375, 32779)]
    with pytest.raises(BrainloopError, match="10 events and no signal"):
        read(folder / "csv/input-stimulation.csv")
    for events in ("input-stimulation.csv", "input_stimulation.csv"):
        joined = read(folder / "csv/input_signal.csv", Options(events_file=str(folder / "csv" / events)))
        assert (len(joined.markers), joined.markers[1].sample, joined.markers[1].code) == (10, 1.5, 9000)


@pytest.mark.parametrize("name", ["S2", "S255", "255", "Stimulus/S255", "s 255"])
def test_brainvision_markers_answer_to_their_short_names(shared_data, name):
    markers = read(shared_data / "formats/brainvision/test.vmrk", Options(events={name: "target"})).markers
    assert Counter(marker.code for marker in markers)[Code.TARGET] == (0 if name == "S2" else 5)
