import numpy as np
import pytest
from scipy import signal

from brainloop.errors import BrainloopError
from brainloop_processing.nodes.prefilter import RunningFir
from brainloop_processing.rhythms import classifiers, scalp, spatial
from brainloop_processing.rhythms.band_power import METHODS, ONE_HERTZ_BANDS, band_power
from brainloop_processing.rhythms.decoders import select_bands

SFREQ = 128
TIMES = np.arange(6 * SFREQ) / SFREQ


def noise(*shape):
    return np.random.default_rng(0).standard_normal(shape)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("hertz", [10.5, 19.5])
def test_a_sine_has_its_known_power_in_its_own_band(method, hertz):
    sine = 3 * np.sin(2 * np.pi * hertz * TIMES) + 0.2 * noise(len(TIMES)) + 250
    powers = band_power(sine, SFREQ, ONE_HERTZ_BANDS, method)
    assert ONE_HERTZ_BANDS[powers.argmax()] == (hertz - 0.5, hertz + 0.5)
    assert powers.sum() == pytest.approx(3**2 / 2, rel=0.05)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("sfreq", [128, 250])
def test_white_noise_has_its_known_density(method, sfreq):
    powers = band_power(2 * noise(400, 500), sfreq, [(8, 9), (16, 24)], method).mean(axis=0)
    assert powers == pytest.approx(2**2 / (sfreq / 2) * np.array([1, 8]), rel=0.1)


@pytest.mark.parametrize("method", METHODS)
def test_a_flat_signal_has_no_power(method):
    assert band_power(np.ones(128), SFREQ, [(8, 12)], method) == pytest.approx(0)


def test_butterworth_equals_filtering_and_squaring():
    data = signal.detrend(noise(256), type="constant")
    filtered = signal.sosfilt(signal.butter(4, (8, 12), "bandpass", fs=SFREQ, output="sos"), np.pad(data, (0, 2000)))
    assert band_power(data, SFREQ, [(8, 12)], "butterworth", 4) == pytest.approx((filtered**2).sum() / 256, rel=1e-3)


def test_morlet_equals_convolving_with_the_wavelet():
    data = signal.detrend(noise(256), type="constant")
    lags = np.arange(-256, 257) / SFREQ
    wavelet = np.exp(2j * np.pi * 10.5 * lags - 0.5 * (lags * 2 * np.pi * 10.5 / 7) ** 2)
    energy = (abs(np.convolve(data, wavelet / np.linalg.norm(wavelet))) ** 2).sum()
    assert band_power(data, SFREQ, [(10, 11)], "morlet", 7) == pytest.approx(energy / 256 / (SFREQ / 2), rel=1e-3)


def test_wigner_ville_equals_the_sum_over_the_whole_distribution():
    data = signal.detrend(noise(128), type="constant")
    analytic, lags = np.pad(signal.hilbert(data), 64), np.arange(-63, 64)
    kernel = np.array([analytic[time + lags] * analytic[time - lags].conj() for time in range(64, 192)])
    frequencies = np.arange(8.005, 12, 0.01)
    distribution = (kernel @ np.exp(-4j * np.pi * np.outer(lags, frequencies) / SFREQ)).real / SFREQ
    expected = distribution.mean(axis=0).sum() * 0.01
    assert band_power(data, SFREQ, [(8, 12)], "wigner-ville") == pytest.approx(expected, rel=1e-3)


def test_a_band_above_half_the_rate_is_refused():
    with pytest.raises(BrainloopError, match="Lower the band"):
        band_power(noise(128), 64, [(30, 40)])


@pytest.mark.parametrize("sfreq", [128, 160, 512])
def test_the_linear_phase_filters_meet_the_papers_specification(sfreq):
    def decibels(high, frequencies):
        gains = abs(signal.freqz(RunningFir(high, sfreq).taps, worN=np.array(frequencies, float), fs=sfreq)[1])
        return 20 * np.log10(gains + 1e-15)

    assert max(*decibels(None, [0]), *decibels(40, [0, 50, 55, 60])) < -50
    assert max(*abs(decibels(None, range(4, 60))), *abs(decibels(40, range(6, 31)))) < 1


@pytest.mark.parametrize(
    ("ch_names", "weights"),
    [
        (["Fc3.", "C5..", "C3..", "C1..", "Cp3.", "F3..", "Cz.."], [-0.25, -0.25, 1, -0.25, -0.25, 0, 0]),
        (["EEG F3-REF", "T3", "C3", "CZ", "P3", "O1"], [-0.25, -0.25, 1, -0.25, -0.25, 0]),
        (["C5", "C3", "C1", "FC3"], [-0.5, 1, -0.5, 0]),
        (["C3", "Cz", "C4"], [1, 0, 0]),
    ],
)
def test_the_laplacian_takes_opposite_neighbours_by_name(ch_names, weights):
    assert scalp.laplacian(["C3"], ch_names).tolist() == [weights]


def test_channels_off_the_motor_cortex_are_dropped_and_unknown_ones_kept():
    assert scalp.sensorimotor(["Fp1", "C3", "EOG left", "Channel 4", "C4", "O1"]) == [1, 3, 4]


def test_csp_unmixes_the_source_that_differs():
    labels, sources, mixing = np.arange(40) % 2, noise(40, 6, 256), noise(6, 6) + 3 * np.eye(6)
    sources[labels == 1, 2] *= 2
    covariances = spatial.band_covariances(mixing @ sources, SFREQ, ((8, 30),))[:, 0]
    unmixed = spatial.csp(covariances, labels, pairs=1)[0, -1] @ mixing
    assert abs(unmixed[2]) / np.linalg.norm(unmixed) > 0.98


def test_the_persons_own_bands_are_found():
    labels, epochs = np.arange(80) % 2, noise(80, 2, 256)
    epochs[labels == 1, 0] += 0.6 * (np.sin(2 * np.pi * 12 * TIMES[:256]) + np.sin(2 * np.pi * 25 * TIMES[:256]))
    assert select_bands(epochs, labels, SFREQ).tolist() == [[11, 13], [24, 26]]


def test_plain_lda_agrees_with_scikit_learn():
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    labels = np.arange(90) % 3
    features = noise(90, 5) @ noise(5, 5) + labels[:, None]
    ours = classifiers.lda_scores(classifiers.fit_lda(features, labels, "none"), features)
    theirs = LinearDiscriminantAnalysis(solver="lsqr").fit(features, labels).decision_function(features)
    assert np.diff(ours) == pytest.approx(np.diff(theirs), abs=0.02)


def test_fuzzy_rules_part_what_no_line_can():
    corners = np.tile([[1, 1], [1, -1], [-1, -1], [-1, 1]], (40, 1))
    features, labels = corners + 0.3 * noise(160, 2), np.arange(160) % 2
    state = classifiers.fit_fuzzy(features[:80], labels[:80], radius=1.0)
    assert len(state["centres"]) == 4
    assert (classifiers.fuzzy_scores(state, features[80:]).argmax(axis=1) == labels[80:]).mean() > 0.95
    assert classifiers.cross_validate(features, labels, classifiers.fit_lda, classifiers.lda_scores) < 0.7
