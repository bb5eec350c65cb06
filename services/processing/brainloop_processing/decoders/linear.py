"""Discriminants on the samples themselves, at 32 Hz."""

import numpy as np

from brainloop_processing import riemann
from brainloop_processing.decoder import Decoder
from brainloop_processing.decoders import samples
from brainloop_processing.node import State

SFREQ = 32


class _Linear(Decoder):
    """`weights` is shaped (channels, times), with every filter and the decimation folded in."""

    def scores(self, epochs: np.ndarray) -> np.ndarray:
        return np.tensordot(epochs, self.state["weights"])


class XdawnLda(_Linear):
    """Two xDAWN components of the target response, and LDA with Ledoit-Wolf shrinkage."""

    name = "xdawn-lda"
    FILTERS = 2

    @classmethod
    def learn(cls, epochs: np.ndarray, is_target: np.ndarray, sfreq: float) -> State:
        filters = riemann.xdawn(epochs, epochs[is_target].mean(axis=0), cls.FILTERS)
        decimation = samples.decimation(epochs, sfreq, SFREQ)
        difference, covariance, shrinkage = _class_statistics(filters @ epochs @ decimation, is_target)
        weights = np.linalg.solve(riemann.shrink(covariance, shrinkage), difference)
        return {"weights": filters.T @ weights.reshape(len(filters), -1) @ decimation.T}


class ToeplitzLda(_Linear):
    """LDA on clipped samples, whose noise covariance depends on the lag alone (Sosulski and Tangermann 2022)."""

    name = "toeplitz-lda"
    MAX_FEATURES = 1024
    """Beyond it, only the leading xDAWN components are used, so that fitting stays quick."""
    SHRINKAGE_SHARE = 0.2
    """Of Ledoit and Wolf's, since averaging over time has already removed most of the error."""

    @classmethod
    def learn(cls, epochs: np.ndarray, is_target: np.ndarray, sfreq: float) -> State:
        deviations = samples.deviations(epochs)
        decimation = samples.decimation(epochs, sfreq, SFREQ)
        epochs = samples.clipped(epochs, deviations) @ decimation
        _, channels, times = epochs.shape
        filters = np.eye(channels)
        if channels * times > cls.MAX_FEATURES:
            filters = riemann.xdawn(epochs, epochs[is_target].mean(axis=0), max(cls.MAX_FEATURES // times, 1))
        difference, covariance, shrinkage = _class_statistics(filters @ epochs, is_target)
        covariance = riemann.shrink(block_toeplitz(covariance, times), max(cls.SHRINKAGE_SHARE * shrinkage, 1e-3))
        weights = np.linalg.solve(covariance, difference).reshape(-1, times)
        return {"deviations": deviations, "weights": filters.T @ weights @ decimation.T}

    def scores(self, epochs: np.ndarray) -> np.ndarray:
        return super().scores(samples.clipped(epochs, self.state["deviations"]))


class StepwiseLda(_Linear):
    """Least squares on up to 60 samples, chosen by F-tests. The score is the distance from the hyperplane."""

    name = "swlda"
    MAX_FEATURES = 60
    P_ENTER = 0.10
    P_REMOVE = 0.15

    @classmethod
    def learn(cls, epochs: np.ndarray, is_target: np.ndarray, sfreq: float) -> State:
        decimation = samples.decimation(epochs, sfreq, SFREQ)
        weights = cls.regress((epochs @ decimation).reshape(len(epochs), -1), is_target.astype(float))
        weights /= np.linalg.norm(weights) or 1.0
        return {"weights": weights.reshape(epochs.shape[1], -1) @ decimation.T}

    @classmethod
    def regress(cls, features: np.ndarray, labels: np.ndarray) -> np.ndarray:
        """The weight of each feature, 0 for those left out."""
        from scipy.special import fdtrc

        features, labels = features - features.mean(axis=0), labels - labels.mean()
        powers, products = (features**2).sum(axis=0), labels @ features
        chosen: list[int] = []
        rows = np.empty((0, len(powers)))  # Of the Gram matrix, for the chosen features.
        for step in range(4 * cls.MAX_FEATURES + 1):
            inverse = np.linalg.inv(rows[:, chosen])
            weights = inverse @ products[chosen]
            error = max(labels @ labels - weights @ products[chosen], 1e-12)
            freedom = len(labels) - len(chosen) - 2
            losses = weights**2 / inverse.diagonal()
            unexplained = powers - (rows * (inverse @ rows)).sum(axis=0)
            is_new = unexplained > 1e-6 * powers.max()
            gains = is_new * (products - weights @ rows) ** 2 / unexplained.clip(1e-12)
            best = int(gains.argmax())
            p_best = fdtrc(1, max(freedom, 1), gains[best] * freedom / max(error - gains[best], 1e-12))
            if step == 4 * cls.MAX_FEATURES:
                break
            if len(chosen) > 1 and fdtrc(1, freedom + 1, losses.min() * (freedom + 1) / error) > cls.P_REMOVE:
                del chosen[losses.argmin()]
                rows = np.delete(rows, losses.argmin(), axis=0)
            elif is_new[best] and freedom and len(chosen) < cls.MAX_FEATURES and (p_best < cls.P_ENTER or not chosen):
                chosen.append(best)
                rows = np.vstack([rows, features[:, best] @ features])
            else:
                break
        every = np.zeros(len(powers))
        every[chosen] = weights
        return every


def block_toeplitz(covariance: np.ndarray, times: int) -> np.ndarray:
    """Replace the covariance of two channels at each lag by its sum over time, divided by `times`."""
    channels = len(covariance) // times
    blocks = covariance.reshape(channels, times, channels, times)
    by_lag = np.array([np.trace(blocks, lag, axis1=1, axis2=3) for lag in range(1 - times, times)]) / times
    lags = np.arange(times) - np.arange(times)[:, None]
    return by_lag[lags + times - 1].transpose(2, 0, 3, 1).reshape(covariance.shape)


def _class_statistics(epochs: np.ndarray, is_target: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
    """The difference of the class means, the covariance about them, and the shrinkage that Ledoit and Wolf advise."""
    from sklearn.covariance import ledoit_wolf_shrinkage

    features = epochs.reshape(len(epochs), -1)
    low, high = features[~is_target].mean(axis=0), features[is_target].mean(axis=0)
    noise = features - np.where(is_target[:, None], high, low)
    return high - low, noise.T @ noise / len(noise), float(ledoit_wolf_shrinkage(noise, assume_centered=True))
