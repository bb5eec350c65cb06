import numpy as np
import pytest
from scipy.signal import welch
from simulated import auc, p300_recording, record

from brainloop_processing import offline, scenario


def test_the_background_looks_like_eeg():
    recording = record([], 120)
    column = recording.ch_names.index
    frequencies, power = welch(recording.data, recording.sfreq, nperseg=1024, axis=0)

    def band(low, high, channel):
        return power[(frequencies >= low) & (frequencies <= high), column(channel)].mean()

    assert band(2, 4, "Cz") > 3 * band(20, 30, "Cz")
    assert band(9, 11, "Oz") > 2 * band(5, 7, "Oz")
    assert band(50, 50, "Cz") > 10 * band(40, 45, "Cz")
    assert recording.data[:, column("Fp1")].max() > 1.5 * recording.data[:, column("Cz")].max()
    correlation = np.corrcoef(recording.data.T)
    assert correlation[column("P3"), column("Pz")] > correlation[column("P3"), column("F6")] + 0.2


@pytest.mark.parametrize(("response", "low", "high"), [(1, 0.84, 0.93), (0, 0.42, 0.58)])
def test_the_p300_has_human_strength_and_can_be_removed(response, low, high):
    train, test = (p300_recording(count, seed, response=response) for count, seed in ((32, 1), (60, 2)))
    model = offline.train(scenario.load("p300"), {"decoder": "xdawn-mdm"}, [train])
    assert low < auc(offline.predict(model, test)) < high


def test_a_seed_fixes_the_eeg():
    assert np.array_equal(record([], 1, seed=3).data, record([], 1, seed=3).data)
    assert not np.array_equal(record([], 1, seed=3).data, record([], 1, seed=4).data)
