from dataclasses import replace

import numpy as np
import pytest
from simulated import auc, p300_recording

from brainloop import plugins
from brainloop_benchmarks.p300_robustness import FAULTS
from brainloop_processing import offline, riemann, scenario
from brainloop_processing.decoder import Decoder
from brainloop_processing.decoders.linear import StepwiseLda, ToeplitzLda, XdawnLda, block_toeplitz
from brainloop_processing.fitted import Fitted
from brainloop_processing.model import Model
from brainloop_recordings import read

P300 = scenario.load("p300")
DECODERS = plugins.discover("decoder", Decoder)
CHANNELS = ["Cz", "Pz", "P7", "P8", "Oz", "Fp1", "F5", "T8"]


@pytest.fixture(scope="module")
def train():
    return p300_recording(24, seed=1, sfreq=128, channels=CHANNELS)


@pytest.fixture(scope="module")
def later():
    return p300_recording(16, seed=2, sfreq=128, channels=CHANNELS)


@pytest.fixture(scope="module")
def clean(train, later):
    model = offline.train(P300, {}, [train])
    return model, auc(offline.predict(model, later))


@pytest.mark.parametrize("name", DECODERS)
def test_every_decoder_learns_and_is_saved(name, train, later):
    model = offline.train(P300, {"decoder": name}, [train])
    assert auc(offline.predict(Model.from_bytes(model.to_bytes()), later)) > 0.7


@pytest.mark.parametrize("name", DECODERS)
@pytest.mark.parametrize(("shape", "level"), [((4, 1, 6), 1), ((24, 3, 40), 0), ((24, 3, 40), 1)])
def test_every_decoder_survives_the_least_eeg_and_scores_each_epoch_alone(name, shape, level):
    epochs = level * np.random.default_rng(0).normal(size=shape)
    fitted = Fitted.learn(DECODERS[name], epochs, np.arange(len(epochs)) % 2 == 0, 128)
    together = fitted.scores(epochs)
    assert np.isfinite(together).all()
    assert fitted.scores(epochs[:1])[0] == pytest.approx(together[0], abs=1e-6)


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_in_either_file_costs_little(name, train, later, clean):
    (model, expected), fault = clean, FAULTS[name]
    faulty = offline.train(P300, {}, [fault(train)])
    for case in ((faulty, later), (model, fault(later)), (faulty, fault(later))):
        assert auc(offline.predict(*case)) > expected - 0.05


def test_an_offset_behind_opening_nans_does_not_ring(later, clean):
    data = later.data + 0.25
    data[:200] = np.nan
    first = [offline.predict(clean[0], recording)[4].score for recording in (later, replace(later, data=data))]
    assert first[1] == pytest.approx(first[0], abs=0.1)


def test_noise_gives_scores_near_zero():
    epochs = np.random.default_rng(0).normal(size=(2, 360, 4, 100))
    fitted = Fitted.learn(ToeplitzLda, epochs[0], np.arange(360) % 6 == 0, 128)
    assert fitted.scores(epochs[1]).std() < 0.3


def test_many_channels_are_cut_down_to_those_that_matter():
    epochs, is_target = np.random.default_rng(0).normal(size=(240, 48, 100)), np.arange(240) % 3 == 0
    epochs[is_target, 40, 30:50] += 1
    assert abs(ToeplitzLda.learn(epochs, is_target, 128)["weights"]).sum(axis=1).argmax() == 40


def test_xdawn_lda_has_two_filters_at_32_hz():
    epochs = np.random.default_rng(0).normal(size=(60, 6, 128))
    weights = XdawnLda.learn(epochs, np.arange(60) % 2 == 0, 128)["weights"]
    assert np.linalg.matrix_rank(weights) == 2 and len(set(weights[0].round(12))) == 32


def test_stepwise_regression_finds_the_features_and_drops_a_stand_in():
    rng = np.random.default_rng(1)
    features = rng.normal(size=(400, 6))
    labels = features[:, 0] + features[:, 1] + 0.1 * rng.normal(size=400)
    features[:, 2] = features[:, 0] + features[:, 1] + 0.5 * rng.normal(size=400)  # Enters first.
    weights = StepwiseLda.regress(features, labels)
    assert weights[:2] == pytest.approx([1, 1], abs=0.02) and weights[2] == 0


def test_block_toeplitz_equals_the_sum_over_each_lag():
    covariance = np.cov(np.random.default_rng(0).normal(size=(2 * 3, 20)))
    blocks, ours = covariance.reshape(2, 3, 2, 3), block_toeplitz(covariance, 3).reshape(2, 3, 2, 3)
    expected = (blocks[:, 0, :, 1] + blocks[:, 1, :, 2]) / 3
    np.testing.assert_allclose([ours[:, 0, :, 1], ours[:, 1, :, 2], ours[:, 1, :, 0].T], [expected] * 3)


def test_tangent_vectors_equal_pyriemanns():
    from pyriemann.geometry.tangentspace import tangent_space

    matrices = riemann.covariances(np.random.default_rng(0).normal(size=(3, 4, 40)))
    ours = riemann.tangent_vectors(riemann.whitener(matrices[0]), matrices)
    np.testing.assert_allclose(ours, tangent_space(matrices, matrices[0]), atol=1e-10)


def test_the_default_on_human_eeg(shared_data):
    aucs = []
    for path in sorted(shared_data.glob("p300/*-train_raw.fif")):
        model = offline.train(P300, {}, [read(path)])
        aucs.append(auc(offline.predict(model, read(path.with_name(path.name.replace("train", "test"))))))
    assert len(aucs) == 6 and np.mean(aucs) >= 0.94
