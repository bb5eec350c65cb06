import json
from dataclasses import replace

import numpy as np
import pytest
from rhythm_recordings import feet_recording
from scipy import signal
from simulated import save_fif

from brainloop.codes import Code
from brainloop.errors import BrainloopError
from brainloop_processing import offline, scenario
from brainloop_processing.graph import Graph
from brainloop_processing.items import Control
from brainloop_processing.rhythms import detections
from brainloop_recordings import Marker, Recording, read

BETA = scenario.load("beta-rebound")
NEUROFEEDBACK = scenario.load("neurofeedback")


@pytest.fixture(scope="module")
def feet():
    return feet_recording(6, seed=1)


@pytest.fixture(scope="module")
def model(feet):
    return offline.train(BETA, {}, [feet])


def controls(model, recording, chunk_size=None, **settings):
    items = offline.run(Graph.from_model(model, settings), recording, chunk_size)
    return np.array([(item.onset, item.value) for item in items if isinstance(item, Control)]).T


def rhythms(seconds, *bursts):
    """Noise at Cz and Pz with a rest in its first 30 s, and sines of (hertz, start, stop)."""
    times = np.arange(seconds * 100) / 100
    data = np.random.default_rng(0).standard_normal(len(times))
    for hertz, start, stop in bursts:
        data += 3 * np.sin(2 * np.pi * hertz * times) * (start <= times) * (times < stop)
    markers = [Marker(0, "BaselineStart", duration=30)]
    return Recording("rhythms", np.column_stack([data, data]) * 1e-6, 100, ["Cz", "Pz"], ["eeg"] * 2, markers)


@pytest.mark.parametrize("chunk_size", [13, 5000])
def test_the_control_signal_is_the_papers(chunk_size):
    recording = rhythms(40, (20, 34, 36))
    data = recording.data[:, 0]
    squared = signal.sosfilt(signal.butter(4, (16, 24), "bandpass", fs=100, output="sos"), data - data[0]) ** 2
    ends = np.arange(100, len(data) - 2, 10)
    power = np.convolve([squared[end - 99 : end + 1].mean() for end in ends], np.ones(4) / 4, "valid")
    rest = power[ends[3:] <= 3000]
    expected = (power - rest.mean() - 3 * rest.std()).clip(0) / rest.std()

    onsets, values = controls(offline.train(BETA, {}, [recording]), recording, chunk_size)
    assert onsets == pytest.approx(ends[3:] / 100)
    assert values == pytest.approx(expected, rel=1e-6)
    assert values.max() > 10


def test_each_movement_gets_a_row_and_none_is_found_without_a_rebound(model, feet):
    rows = offline.predict(model, feet)
    assert [round(row.event.time) for row in rows] == [35, 45, 55, 65, 75, 85]
    assert sum(row.prediction == Code.FOOT for row in rows) >= 5
    assert sum(row.score > 0 for row in offline.predict(model, feet_recording(6, seed=1, response=0))) <= 1


def test_another_unit_changes_nothing(model, feet):
    assert controls(model, replace(feet, data=feet.data * 1e6)) == pytest.approx(controls(model, feet))


def test_a_movement_with_no_eeg_is_marked_and_not_found(model, feet):
    data = feet.data.copy()
    data[46 * 128 : 53 * 128] = np.nan
    row = offline.predict(model, replace(feet, data=data))[1]
    assert (row.missing, row.prediction) == (1, Code.REST_START)


def test_a_burst_with_no_cue_is_a_false_alarm():
    recording = rhythms(92, (20, 44, 45), (20, 60, 61), (20, 80, 81))
    cues = [Marker(4000, "Foot", duration=3), Marker(7000, "Foot"), Marker(7300, "EndOfTrial")]
    recording = replace(recording, markers=recording.markers + cues)
    result = detections.count(offline.train(BETA, {"deviations": 8}, [recording]), recording)
    assert (result["movements"], result["found"], result["false_alarms"]) == (2, 1, 2)
    assert result["false_alarms_per_minute"] == pytest.approx(2 / (57 / 60), rel=0.02)


def test_a_rest_may_be_given_in_seconds(feet, model):
    unmarked = replace(feet, markers=[])
    with pytest.raises(BrainloopError, match=r"--set rest=\[0,60\]"):
        offline.train(BETA, {}, [unmarked])
    assert offline.train(BETA, {"rest": [0.5, 30.5]}, [unmarked]).states["threshold"]["mean"] == pytest.approx(
        model.states["threshold"]["mean"], rel=0.02, abs=0
    )


def test_a_flat_rest_and_a_missing_channel_are_refused(feet):
    with pytest.raises(BrainloopError, match="flat"):
        offline.train(BETA, {}, [replace(feet, data=np.full_like(feet.data, 0.25))])
    with pytest.raises(BrainloopError, match="no channel Pz"):
        offline.train(BETA, {"centre": "Pz"}, [feet])


def test_neurofeedback_follows_a_band_or_a_ratio_in_either_direction():
    recording = rhythms(50, (6, 30, 40), (18, 40, 50))

    def levels(**settings):
        onsets, values = controls(offline.train(NEUROFEEDBACK, settings, [recording]), recording)
        return [np.median(values[(start < onsets) & (onsets < start + 6)]) for start in (33, 43)]

    theta, beta = levels(band=[4, 8])
    assert theta > 5 > abs(beta)
    theta, beta = levels(band=[4, 8], over=[15, 21], direction="down")
    assert theta < -4 and beta > 4


def test_the_detections_command(cli, model, feet, tmp_path):
    model.save(tmp_path / "m")
    done = cli("detections", "m", save_fif(feet, tmp_path / "feet_raw.fif"), "--json", "--set", "deviations=99")
    (result,) = json.loads(done.stdout)["results"]
    assert (result["movements"], result["found"], result["false_alarms_per_minute"]) == (6, 0, 0)


def test_nine_of_ten_human_foot_movements_are_found(shared_data):
    recording = read(shared_data / "feet/tie-fighter-freetime.gdf")
    rows = offline.predict(offline.train(BETA, {}, [recording]), recording)
    assert len(rows) == 10
    assert sum(row.prediction == row.event.code for row in rows) >= 9
