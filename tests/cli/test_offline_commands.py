import json
from collections import Counter
from dataclasses import replace

import pytest
from commands import command
from simulated import p300_recording, record, save_fif

from brainloop import Code, Stim
from brainloop_recordings import Marker, read


def test_info(tmp_path, p300_files):
    facts = json.loads(command(tmp_path, "info", p300_files[1], "--json").stdout)
    assert (facts["sfreq"], facts["ch_names"][:2], facts["n_events"]) == (256, ["Fp1", "Fp2"], 12 * 14)
    assert facts["n_samples"] == p300_recording(12, 2, sfreq=256).n_samples


def test_several_people_make_a_generic_model_for_a_stranger(cli, tmp_path):
    files = [
        save_fif(p300_recording(12, seed=person, person=person, sfreq=sfreq), tmp_path / f"{person}_raw.fif")
        for person, sfreq in ((11, 512), (12, 250), (13, 128))
    ]
    command(tmp_path, "train", "p300", *files, "--out", "generic")
    settings = ["--set", "mode=adaptive", "--set", "levels=5"]
    result = json.loads(cli("play", "brain-invaders", "--headless", "--json", "--model", "generic", *settings).stdout)
    assert result["success_rate"] >= 0.6


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["info", "absent.fif"], "no file absent.fif"),
        (["info", "junk.fif"], "junk.fif"),
        (["train", "p301", "odd_raw.fif", "--out", "m"], "Did you mean 'p300'"),
        (["train", "p300", "odd_raw.fif", "--out", "m"], "It has 7 (1 times)"),
        (["train", "p300", "odd_raw.fif", "--out", "m", "--set", "decoder"], "KEY=VALUE"),
        (["train", "p300", "odd_raw.fif", "--out", "odd_raw.fif"], "would be lost"),
        (["predict", "junk.fif", "odd_raw.fif", "--out", "m"], "not a whole brainloop model"),
        (["bench", "nothing"], "no benchmark 'nothing'"),
    ],
)
def test_bad_input_gets_a_sentence(tmp_path, arguments, cause):
    (tmp_path / "junk.fif").write_bytes(b"not EEG" * 50)
    save_fif(record([Stim(code=7, time=0.5)], 1), tmp_path / "odd_raw.fif")
    done = command(tmp_path, *arguments, fails=True)
    assert cause in done.stderr
    assert not done.stdout and not (tmp_path / "m").exists()


def test_a_files_own_event_names_get_roles_that_the_model_keeps(tmp_path):
    recording = p300_recording(10, sfreq=128)
    names = {Code.TARGET: "2", Code.NON_TARGET: "std"}
    markers = [Marker(marker.sample, names[marker.code]) for marker in recording.markers if marker.code in names]
    save_fif(replace(recording, markers=markers), tmp_path / "own_raw.fif")
    command(
        tmp_path, "train", "p300", "own_raw.fif", "--out", "m", "--set", "target=2", "--set", "events.std=nontarget"
    )
    command(tmp_path, "predict", "m", "own_raw.fif", "--out", "scores.csv")
    events = Counter(row.split(",")[1] for row in (tmp_path / "scores.csv").read_text().splitlines()[1:])
    assert events == {"33285": 20, "33286": 100}
    assert (
        "'std' is 1"
        in command(tmp_path, "convert", "own_raw.fif", "--out", "own.gdf", "--set", "events.2=target").stderr
    )
    assert Counter(marker.code for marker in read(tmp_path / "own.gdf").markers) == {33285: 20, 1: 100}
