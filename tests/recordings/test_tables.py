import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from brainloop import BrainloopError, Code
from brainloop_recordings import Options, read, split_settings

DATA = np.random.default_rng(0).normal(0, 900, (40, 2)).round(2)
LABELS = {5: "gauche é", 20: "2", 21: "2", 30: "1"}


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "file.csv"

    def open_text(text, encoding="utf-8", **options):
        path.write_bytes(text.encode(encoding))
        return read(path, Options(**options))

    return open_text


@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "latin-1"]),
    marks=st.sampled_from([",.", ";,", ";.", "\t.", "\t,"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from([[], [["Séance 3"]], [["Subject", "12", "", ""], [""] * 4], [["# by hand"]]]),
    case=st.sampled_from([str, str.upper, str.lower]),
    blank=st.sampled_from([[], [[""]], [[""] * 4]]),
    quote=st.sampled_from(["{}", '"{}"', " {} "]),
)
def test_a_table_reads_the_same_however_it_is_saved(opened, encoding, marks, newline, title, case, blank, quote):
    rows = [
        [*(f"{value:.3f}".replace(".", marks[1]) for value in (at / 250, *row)), LABELS.get(at, "")]
        for at, row in enumerate(DATA)
    ]
    rows = [*title, [case("Time (s)"), "Cz (µV)", "Pz (µV)", case("Marker")], *rows[:9], *blank, *rows[9:], *blank]
    recording = opened(newline.join(marks[0].join(map(quote.format, row)) for row in rows), encoding)
    np.testing.assert_allclose(recording.data, DATA * 1e-6)
    assert (recording.sfreq, recording.ch_names, recording.notes) == (250, ["Cz", "Pz"], [])
    assert [(marker.sample, marker.name) for marker in recording.markers] == [(5, "gauche é"), (20, "2"), (30, "1")]


@given(st.text(',;\t\n"0123456789.-e:Time Hz', max_size=60))
def test_any_text_gives_a_recording_or_a_sentence(opened, text):
    for header in ("", "Time:8Hz,Epoch,A,Event Id,Event Date,Event Duration\n0,0,1,,,\n"):
        try:
            assert opened(header + text).n_samples
        except BrainloopError as error:
            assert "file.csv" in str(error)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Cz,Pz\n1.5,2\n3,4\n", "--set sfreq="),
        ("time,Cz\n0,1.5\n4,2\n8,3\n", "seconds, milliseconds or samples"),
        ("time;Cz\n0;1,5\n0,01;2.5\n", "mixes decimal points and commas"),
        ("Cz;Pz\n1,234;2,345\n3,456;4,567\n", "decimals or thousands"),
        ("time,Cz\n0,00,1,5\n0,01,2,5\n", "both between values and for decimals"),
        ("time,Cz\n0,1\n0.01,2\n0.02,oops\n", "'oops' in line 4"),
        ("time,Cz\n#DIV/0!,1\n0.01,2\n0.02,3\n", "'#DIV/0!' in line 2"),
        ("time,Cz\n0,1\n0.01,2\nTotal,3\n", "'Total' in line 4"),
        ("name,town\nann,Lyon\n", "no rows of numbers"),
        ("Time:3,End Time,a,b,c\n0,1,1,2,3\n", "vectors, matrices or spectra"),
    ],
)
def test_an_ambiguity_is_named(opened, text, cause):
    with pytest.raises(BrainloopError, match=cause):
        opened(text)


def test_rate_and_unit_can_be_given(opened):
    recording = opened("1.5,2\n7,NaN\n1,4\n", sfreq=128, unit="mV")
    np.testing.assert_array_equal(recording.data, [[1.5e-3, 2e-3], [7e-3, np.nan], [1e-3, 4e-3]])
    assert (recording.sfreq, recording.ch_names) == (128, ["Channel 1", "Channel 2"])


@pytest.mark.parametrize(("scale", "unit"), [(1, "microvolts"), (1e-6, "volts")])
def test_a_unit_that_is_guessed_is_told(opened, scale, unit):
    recording = opened("time_ms,Cz\n" + "\n".join(f"{4 * at},{value * scale}" for at, value in enumerate(DATA[:, 0])))
    np.testing.assert_allclose(recording.data[:, 0], DATA[:, 0] * 1e-6)
    assert recording.sfreq == 250
    assert f"taken as {unit}" in recording.notes[0]


@pytest.mark.parametrize(
    "settings",
    [
        {"events.T1": "left", "events.2": "Target"},
        {"events": {"t1": 769, "2": "target"}},
        {"left": "T1", "target": 2},
        {"T1": "left", "2": "target"},
        {"events": {"left": "T1"}, "events.target": [2, 9]},
    ],
)
def test_each_way_to_give_roles(opened, settings):
    options, rest = split_settings(settings | {"band": [1, 9], "right": 3}, parameters=["right"])
    recording = opened("Cz,event\n1,T1\n2,2.0\n3,T0\n", sfreq=1, events=options.events)
    assert [marker.code for marker in recording.markers] == [Code.LEFT, Code.TARGET, None]
    assert rest == {"band": [1, 9], "right": 3}


def test_a_role_given_anew_replaces_the_models():
    options = Options(events={"T2": "left"}).with_default_events({"T1": 769, "T0": 33024})
    assert options.events == {"T2": 769, "T0": 33024}


def test_an_unknown_role_is_named():
    with pytest.raises(BrainloopError, match="'lft' is not a stimulation code"):
        split_settings({"events.T1": "lft"}, [])
