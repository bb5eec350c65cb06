"""The motor imagery decoders. Epochs are shaped (epochs, channels, times), with a typical amplitude of 1."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import combinations
from typing import ClassVar

import numpy as np

from brainloop.codes import Code
from brainloop_processing import riemann
from brainloop_processing.channels import canonical
from brainloop_processing.node import State
from brainloop_processing.rhythms import scalp, spatial
from brainloop_processing.rhythms.band_power import METHODS, ONE_HERTZ_BANDS, Bands, band_pass, band_power
from brainloop_processing.rhythms.classifiers import (
    Shrinkage,
    cross_validate,
    fit_fuzzy,
    fit_lda,
    fuzzy_scores,
    lda_scores,
)

FILTER_BANK: Bands = ((8.0, 14.0), (14.0, 20.0), (20.0, 30.0))
BROAD_BAND = (8.0, 30.0)
PIECE_SECONDS = 0.75
DELAYS = 5
DELAY_SECONDS = 1 / 64
MAPPED_HERTZ = (6, 8, 10, 12, 14, 17, 20, 23, 26, 29)
SEARCHED_RANGES = ((7, 15), (15, 30))
"""Where a person's own mu band and beta band are looked for, in Hz."""
NARROWEST_BAND = 2
FUZZY_RADII = (2.0, 1.4, 1.0)


@dataclass(frozen=True)
class Setup:
    sfreq: float
    ch_names: list[str]
    classes: list[int]
    """The code of each label."""
    shrinkage: Shrinkage = "ledoit-wolf"


class ImageryDecoder(ABC):
    """All that a decoder knows is in its arrays, so it is saved without pickle."""

    shrinkage: ClassVar[Shrinkage | None] = None
    """By default, the setup's."""
    weight: ClassVar[float] = 1
    """Its vote in an ensemble."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup

    def choose(self, epochs: np.ndarray, labels: np.ndarray) -> State:
        """Its free parameters, from whole trials: windows of one trial would leak between folds."""
        return {}

    def prepare(self, epochs: np.ndarray, labels: np.ndarray) -> State:
        """What `features` has to learn."""
        return {}

    @abstractmethod
    def features(self, state: State, epochs: np.ndarray) -> np.ndarray: ...

    def fit(self, choice: State, epochs: np.ndarray, labels: np.ndarray) -> State:
        state = choice | self.prepare(epochs, labels)
        return state | self._fit_classifier(state, self.features(state, epochs), labels)

    def scores(self, state: State, epochs: np.ndarray) -> np.ndarray:
        """Shaped (epochs, classes), each from that epoch alone."""
        return lda_scores(state, self.features(state, epochs))

    def _fit_classifier(self, state: State, features: np.ndarray, labels: np.ndarray) -> State:
        return fit_lda(features, labels, self.shrinkage or self.setup.shrinkage)


class _OnLaplacians(ImageryDecoder, ABC):
    """Reads the hand areas, and Cz too where a class is not a hand. Without those channels, it reads what there is."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        names = setup.ch_names
        centres = ["C3", "C4"] + ([] if set(setup.classes) == {Code.LEFT, Code.RIGHT} else ["CZ"])
        if not set(centres) <= {canonical(name) for name in names}:
            centres = [names[index] for index in scalp.sensorimotor(names)]
        self._filters = scalp.laplacian(centres, names)


class Spectrum(_OnLaplacians):
    """Log energy in 1 Hz bands and LDA, as in the comparison of band-power methods."""

    def __init__(self, setup: Setup, method: str) -> None:
        super().__init__(setup)
        self._method = method

    def choose(self, epochs: np.ndarray, labels: np.ndarray) -> State:
        fit = partial(fit_lda, shrinkage=self.setup.shrinkage)
        choices = [{"parameter": np.array(value)} for value in METHODS[self._method].candidates]
        return max(choices, key=lambda choice: cross_validate(self.features(choice, epochs), labels, fit, lda_scores))

    def features(self, state: State, epochs: np.ndarray) -> np.ndarray:
        parameter = float(state["parameter"])
        return _log(band_power(self._filters @ epochs, self.setup.sfreq, ONE_HERTZ_BANDS, self._method, parameter))


class LaplacianLda(_OnLaplacians):
    """Handball's decoder: log power in the person's own bands, and LDA."""

    def choose(self, epochs: np.ndarray, labels: np.ndarray) -> State:
        return {"bands": select_bands(self._filters @ epochs, labels, self.setup.sfreq)}

    def features(self, state: State, epochs: np.ndarray) -> np.ndarray:
        return _log(band_power(self._filters @ epochs, self.setup.sfreq, state["bands"], "butterworth"))


class LaplacianFuzzy(LaplacianLda):
    """The same features, and a fuzzy inference system."""

    def choose(self, epochs: np.ndarray, labels: np.ndarray) -> State:
        choice = super().choose(epochs, labels)
        features = self.features(choice, epochs)
        accuracies = [cross_validate(features, labels, partial(fit_fuzzy, radius=r), fuzzy_scores) for r in FUZZY_RADII]
        return choice | {"radius": np.array(FUZZY_RADII[np.argmax(accuracies)])}

    def scores(self, state: State, epochs: np.ndarray) -> np.ndarray:
        return fuzzy_scores(state, self.features(state, epochs))

    def _fit_classifier(self, state: State, features: np.ndarray, labels: np.ndarray) -> State:
        return fit_fuzzy(features, labels, float(state["radius"]))


class _OnCovariances(ImageryDecoder, ABC):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._picks = scalp.sensorimotor(setup.ch_names)

    def _covariances(self, epochs: np.ndarray) -> np.ndarray:
        return spatial.band_covariances(epochs[:, self._picks], self.setup.sfreq, FILTER_BANK)


class CspLda(_OnCovariances):
    """Log power of each band's common spatial patterns, and LDA."""

    def prepare(self, epochs: np.ndarray, labels: np.ndarray) -> State:
        return {"filters": spatial.csp(self._covariances(epochs), labels)}

    def features(self, state: State, epochs: np.ndarray) -> np.ndarray:
        return _log(np.diagonal(spatial.project(state["filters"], self._covariances(epochs)), axis1=-2, axis2=-1))


class TangentSpace(_OnCovariances):
    """Each band's covariance in the tangent space at the training mean, and LDA with a ridge."""

    shrinkage = "ridge"

    def prepare(self, epochs: np.ndarray, labels: np.ndarray) -> State:
        return {"whiteners": riemann.whitener(self._shrunk(epochs).mean(axis=0))}

    def features(self, state: State, epochs: np.ndarray) -> np.ndarray:
        return spatial.tangent_vectors(state["whiteners"], self._shrunk(epochs))

    def _shrunk(self, epochs: np.ndarray) -> np.ndarray:
        return riemann.shrink(self._covariances(epochs), riemann.SHRINKAGE)


class BriefCspTangent(_OnCovariances):
    """Tangent vectors of each band's spatial patterns, averaged over brief pieces so that one burst weighs little."""

    shrinkage = "ridge"

    def prepare(self, epochs: np.ndarray, labels: np.ndarray) -> State:
        filters = spatial.csp(self._covariances(epochs), labels)
        mean = self._pieces(filters, epochs).mean(axis=0)
        return {"filters": filters, "whiteners": riemann.whitener(mean)}

    def features(self, state: State, epochs: np.ndarray) -> np.ndarray:
        vectors = spatial.tangent_vectors(state["whiteners"], self._pieces(state["filters"], epochs))
        return vectors.reshape(-1, len(epochs), vectors.shape[1]).mean(axis=0)

    def _pieces(self, filters: np.ndarray, epochs: np.ndarray) -> np.ndarray:
        """The covariances of every epoch's last piece, then of the piece before, and so on."""
        size = min(round(PIECE_SECONDS * self.setup.sfreq), epochs.shape[2])
        pieces = [epochs[..., stop - size : stop] for stop in range(epochs.shape[2], size - 1, -(size // 3))]
        return spatial.project(filters, self._covariances(np.vstack(pieces)))


class DelayedCspTangent(_OnCovariances):
    """Broad-band spatial patterns stacked with their own past, whose covariance holds their spectra and phases."""

    shrinkage = "ridge"

    def prepare(self, epochs: np.ndarray, labels: np.ndarray) -> State:
        covariances = spatial.band_covariances(epochs[:, self._picks], self.setup.sfreq, (BROAD_BAND,))
        filters = spatial.csp(covariances[:, 0], labels)
        return {"filters": filters, "whiteners": riemann.whitener(self._delayed(filters, epochs).mean(axis=0))}

    def features(self, state: State, epochs: np.ndarray) -> np.ndarray:
        return spatial.tangent_vectors(state["whiteners"], self._delayed(state["filters"], epochs))

    def _delayed(self, filters: np.ndarray, epochs: np.ndarray) -> np.ndarray:
        components = band_pass(filters @ epochs[:, None, self._picks], self.setup.sfreq, BROAD_BAND, order=3)
        lags = np.arange(DELAYS) * round(DELAY_SECONDS * self.setup.sfreq)
        size = components.shape[-1] - lags[-1]
        return riemann.covariances(np.concatenate([components[..., lag : lag + size] for lag in lags], axis=-2), 0.03)


class AmplitudeMap(_OnCovariances):
    """Each rhythm's log amplitude over the motor cortex. It learns no spatial filter, so cannot overfit one."""

    shrinkage = "ridge"
    weight = 2  # As much as the two members that share the weaknesses of CSP.

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._reference = scalp.on_scalp(setup.ch_names)

    def features(self, state: State, epochs: np.ndarray) -> np.ndarray:
        dense = len(self._reference) >= scalp.DENSE_MONTAGE
        signals = epochs[:, self._picks] - dense * epochs[:, self._reference].mean(axis=1, keepdims=True)
        size = epochs.shape[2]
        spectra = np.fft.fft(signals - signals.mean(axis=-1, keepdims=True), 2 * size)
        gains = _map_gains(2 * size, self.setup.sfreq)
        amplitudes = np.array([abs(np.fft.ifft(spectrum * gains)[..., :size]).mean(axis=-1) for spectrum in spectra])
        logs = np.log(amplitudes + 1e-6)
        return (logs - dense * logs.mean(axis=-1, keepdims=True)).reshape(len(epochs), -1)


@lru_cache(16)
def _map_gains(length: int, sfreq: float) -> np.ndarray:
    """Shaped (rhythms, 1, bins)."""
    hertz = np.array(MAPPED_HERTZ)[:, None, None]
    return np.exp(-0.5 * ((np.fft.fftfreq(length, 1 / sfreq) - hertz) / (1 + hertz / 20)) ** 2)


DECODERS: dict[str, list[Callable[[Setup], ImageryDecoder]]] = {
    "ensemble": [BriefCspTangent, DelayedCspTangent, AmplitudeMap],
    "tangent-space": [TangentSpace],
    "csp-lda": [CspLda],
    "laplacian-lda": [LaplacianLda],
    "laplacian-fuzzy": [LaplacianFuzzy],
    **{method: [partial(Spectrum, method=method)] for method in METHODS},
}
"""The members of each decoder. Their scores are brought to one spread and averaged."""


def select_bands(epochs: np.ndarray, labels: np.ndarray, sfreq: float) -> np.ndarray:
    """The mu band and the beta band whose log power best parts the classes by Fisher's ratio, shaped (2, 2)."""
    chosen = []
    for low, high in SEARCHED_RANGES:
        bands = [band for band in combinations(range(low, high + 1), 2) if band[1] - band[0] >= NARROWEST_BAND]
        powers = np.log(band_power(epochs, sfreq, bands) + 1e-12)
        groups = [powers[labels == label] for label in np.unique(labels)]
        between = np.var([group.mean(axis=0) for group in groups], axis=0)
        within = np.mean([group.var(axis=0) for group in groups], axis=0)
        chosen.append(bands[(between / (within + 1e-12)).sum(axis=0).argmax()])
    return np.array(chosen, dtype=float)


def _log(powers: np.ndarray) -> np.ndarray:
    return np.log(powers + 1e-12).reshape(len(powers), -1)
