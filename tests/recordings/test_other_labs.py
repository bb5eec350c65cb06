"""Files as other programs write them, and as people rename and edit them."""

import edfio
import mne
import numpy as np
import pybv
import pytest

from brainloop import BrainloopError, Code
from brainloop_recordings import Options, read
from brainloop_recordings import xdf_chunks as xdf

VOLTS = np.random.default_rng(0).normal(0, 1e-5, (1000, 2))


def events(recording):
    return [(marker.sample, marker.code) for marker in recording.markers]


@pytest.fixture
def header(tmp_path):
    pybv.write_brainvision(
        data=VOLTS.T, sfreq=100, ch_names=["Cz", "Pz"], fname_base="é a", folder_out=tmp_path, events=np.array([[5, 2]])
    )
    return tmp_path / "é a.vhdr"


def is_whole(recording):
    return np.allclose(recording.data, VOLTS, atol=1e-10) and events(recording) == [(5, 2)]


@pytest.mark.parametrize("rename", [str.upper, lambda name: name.replace("é a", "day 2")])
@pytest.mark.parametrize("suffix", ["vhdr", "eeg", "vmrk"])
def test_a_renamed_brainvision_set(header, rename, suffix):
    for part in list(header.parent.iterdir()):
        part.rename(part.with_name(rename(part.name)))
    assert is_whole(read(header.with_name(rename(f"é a.{suffix}"))))


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("\n", " \r").encode("utf-8-sig"),
        lambda text: text.replace("=", " = ").replace("Mk", "  mk").replace("Infos", "INFOS").encode(),
    ],
)
def test_brainvision_saved_by_an_editor(header, save):
    for part in (header, header.with_suffix(".vmrk")):
        part.write_bytes(save(part.read_text(encoding="utf-8")))
    assert is_whole(read(header))


def test_what_a_brainvision_set_lacks_is_named(header):
    header.with_suffix(".vmrk").write_bytes(b"")
    with pytest.raises(BrainloopError, match="vmrk is empty"):
        read(header)
    header.with_suffix(".vmrk").unlink()
    assert "marker file 'é a.vmrk'" in read(header).notes[0]
    text, upload = header.read_text(encoding="utf-8"), header.parent / "uploads" / "other.vhdr"
    upload.parent.mkdir()
    upload.write_text(text.replace("DataFile=", "DataFile=../"), encoding="utf-8")
    with pytest.raises(BrainloopError, match="needs its samples"):
        read(upload)
    header.write_text(text.replace("=BINARY", "="), encoding="utf-8")
    with pytest.raises(BrainloopError, match="must be BINARY or ASCII"):
        read(header)
    header.write_text(text.replace("Channels=2", "Channels=300000000"), encoding="utf-8")
    with pytest.raises(BrainloopError, match="claims 300000000 channels"):
        read(header)


def edf(path, unit, per_volt, *others):
    cz = edfio.EdfSignal(VOLTS[:, 0] * per_volt, 100, label="Cz", physical_dimension=unit)
    marks = [edfio.EdfAnnotation(1, None, "00000001"), edfio.EdfAnnotation(9.5, None, "2")]
    edfio.Edf([cz, *others], annotations=marks).write(path)
    return path


@pytest.mark.parametrize(
    ("unit", "per_volt", "chosen"),
    [("uV", 1e6, None), ("UV", 1e6, None), ("nV", 1e9, None), ("", 1e6, None), ("mV", 1e6, "uV")],
)
def test_edf_units(tmp_path, unit, per_volt, chosen):
    recording = read(edf(tmp_path / "A.EDF", unit, per_volt), Options(unit=chosen))
    np.testing.assert_allclose(recording.data[:, 0], VOLTS[:, 0], atol=1e-8)
    assert bool(recording.notes) == (not unit)


def test_slow_sensors_in_an_edf_file_are_not_eeg(tmp_path):
    pulse = edfio.EdfSignal(np.arange(60.0, 70), 1, label="HR", physical_dimension="bpm")
    belt = edfio.EdfSignal(VOLTS[:500, 1] * 1e3, 50, label="Resp chest", physical_dimension="mV")
    recording = read(edf(tmp_path / "a.edf", "uV", 1e6, pulse, belt))
    assert recording.eeg().ch_names == ["Cz"] and "different rates" in recording.notes[0]


def test_events_stay_on_their_samples_across_a_pause(tmp_path):
    path = edf(tmp_path / "a.edf", "uV", 1e6)
    content = path.read_bytes().replace(b"EDF+C", b"EDF+D")
    path.write_bytes(content.replace(b"+9\x14\x14\0+9.5\x142\x14\0\0\0", b"+70\x14\x14\0+70.5\x142\x14\0"))
    recording = read(path)
    assert events(recording) == [(100, 1), (900, Code.REMOVED_SAMPLES), (950, 2)]
    assert recording.markers[1].duration == 61 and len(recording.notes) == 1


def test_a_cropped_fif_file_with_a_bad_channel(tmp_path):
    raw = mne.io.RawArray(VOLTS.T, mne.create_info(["Cz", "Pz"], 100, "eeg"), first_samp=500)
    raw.set_annotations(mne.Annotations([0.05], [0], ["2"])).info["bads"] = ["Pz"]
    raw.save(tmp_path / "a_raw.fif")
    assert is_whole(recording := read(tmp_path / "a_raw.fif")) and "Pz as bad" in recording.notes[0]
    mne.make_fixed_length_epochs(raw).save(tmp_path / "a-epo.fif")
    with pytest.raises(BrainloopError, match="no continuous signal"):
        read(tmp_path / "a-epo.fif")


def test_eeglab_in_upper_case(tmp_path):
    from eeglabio.raw import export_set

    export_set(str(tmp_path / "a.set"), VOLTS.T, 100, ["Cz", "Pz"], annotations=[["2"], np.array([0.05]), np.zeros(1)])
    assert is_whole(read((tmp_path / "a.set").rename(tmp_path / "A.SET")))


def test_xdf_with_other_sensors_and_two_marker_streams(tmp_path):
    def stream(number, kind, rate, form, *channels):
        listed = "".join(f"<channel><label>{name}</label><type>{of}</type></channel>" for name, of in channels)
        return xdf.chunk(
            2,
            f"<info><name>{number}</name><type>{kind}</type><channel_count>{len(channels)}</channel_count>"
            f"<nominal_srate>{rate}</nominal_srate><channel_format>{form}</channel_format>"
            f"<desc><channels>{listed}</channels></desc></info>".encode(),
            number,
        )

    chunks = [
        stream(1, "Gaze", 200, "double64", ("x", ""), ("y", "")),
        stream(2, "EEG", 100, "double64", ("Cz", "EEG"), ("Tilt", "Accelerometer")),
        *(stream(number, "Markers", 0, "string", ("", "")) for number in (3, 4)),
        xdf.numbers_chunk(1, np.arange(2000) / 200, np.ones((2000, 2))),
        xdf.numbers_chunk(2, np.arange(1000) / 100, VOLTS),
        xdf.text_chunk(3, 2.0, "Augen öffnen"),
        xdf.text_chunk(4, 1.0, "left"),
    ]
    (tmp_path / "A.XDF").write_bytes(xdf.MAGIC + b"".join(chunks))
    recording = read(tmp_path / "A.XDF")
    assert recording.eeg().ch_names == ["Cz"]
    assert [(marker.sample, marker.name) for marker in recording.markers] == [(100, "left"), (200, "Augen öffnen")]


def test_eeglab_samples_are_read_only_from_beside_their_header(tmp_path):
    from scipy.io import savemat

    def header(path, samples):
        fields = {"nbchan": 2, "pnts": 1000, "trials": 1, "srate": 100.0, "chanlocs": [], "event": []}
        savemat(path, {"EEG": fields | {"data": samples}}, appendmat=False)
        return path

    (VOLTS * 1e6).astype("<f4").tofile(tmp_path / "a.fdt")
    np.testing.assert_allclose(read(header(tmp_path / "a.set", "a.fdt")).data, VOLTS, atol=1e-10)
    (tmp_path / "uploads").mkdir()
    with pytest.raises(BrainloopError, match="another folder"):
        read(header(tmp_path / "uploads" / "b.set", "../a.fdt"))
