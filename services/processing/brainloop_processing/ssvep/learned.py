"""Decoders that put a linear classifier on filter-bank features."""

from typing import Any

import numpy as np

from brainloop_processing import riemann
from brainloop_processing.node import State
from brainloop_processing.rhythms.spatial import tangent_vectors
from brainloop_processing.ssvep.method import Examples, Method
from brainloop_processing.ssvep.spectra import Spectrum, harmonics, scatter, span

BROAD_BANDS = ((7, 12), (12, 25), (25, 46))
BACKGROUND_SHARE = 0.3
CCA_WEIGHT = 0.5
NEVER = -1e3
"""The score of a class that had no examples."""


class Riemann(Method):
    """Covariances at each frequency, at its second harmonic and in broad bands; tangent space; logistic regression."""

    name = "riemann"

    def learn(self, examples: Examples) -> State:
        from sklearn.linear_model import LogisticRegression

        matrices = self._covariances(Spectrum(examples.windows))
        whiteners = riemann.whitener(matrices.mean(axis=0))
        vectors = tangent_vectors(whiteners, matrices)
        weights = self._fit(LogisticRegression(C=0.1, max_iter=500), vectors, examples.classes, scale=1.0)
        return {"whiteners": whiteners, "tangent": weights}

    def scores(self, state: State, windows: np.ndarray) -> np.ndarray:
        logits = self._logits(state, Spectrum(windows))
        return logits - np.logaddexp.reduce(logits, axis=1, keepdims=True)

    def _logits(self, state: State, spectrum: Spectrum) -> np.ndarray:
        return _apply(state["tangent"], tangent_vectors(state["whiteners"], self._covariances(spectrum)))

    def _lines(self) -> list[float]:
        return [harmonic for frequency in self.frequencies for harmonic in harmonics(frequency, 2)]

    def _covariances(self, spectrum: Spectrum) -> np.ndarray:
        # A line has too few degrees of freedom for a covariance, so the band around it fills in.
        narrow = [
            scatter(spectrum.line(line, 0.25)) + BACKGROUND_SHARE * scatter(spectrum.band(line - 4, line + 4))
            for line in self._lines()
        ]
        return np.stack([*narrow, *(scatter(spectrum.band(*edges)) for edges in BROAD_BANDS)], axis=1)

    def _fit(self, classifier: Any, features: np.ndarray, classes: np.ndarray, scale: np.ndarray | float) -> np.ndarray:
        """Weights shaped (classes, features + 1), with the bias last."""
        centre = features.mean(axis=0)
        classifier.fit((features - centre) / scale, classes)
        slopes = classifier.coef_ / scale
        weights = np.zeros((len(self.frequencies) + 1, features.shape[1] + 1))
        weights[:, -1] = NEVER
        weights[classifier.classes_] = 0.0
        # With two classes there is one row, for the second.
        weights[classifier.classes_[-len(slopes) :]] = np.column_stack(
            [slopes, classifier.intercept_ - slopes @ centre]
        )
        return weights


class CcaRiemann(Riemann):
    """The same, times a shrinkage LDA on the canonical correlations, which change less from day to day."""

    name = "cca-riemann"

    def learn(self, examples: Examples) -> State:
        from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

        features = self._correlations(Spectrum(examples.windows))
        lda = LinearDiscriminantAnalysis(solver="lsqr", shrinkage=0.2)
        weights = self._fit(lda, features, examples.classes, scale=features.std(axis=0) + 1e-9)
        return super().learn(examples) | {"cca": weights}

    def _logits(self, state: State, spectrum: Spectrum) -> np.ndarray:
        return super()._logits(state, spectrum) + CCA_WEIGHT * _apply(state["cca"], self._correlations(spectrum))

    def _correlations(self, spectrum: Spectrum) -> np.ndarray:
        return np.sqrt(spectrum.correlations(*span(self.frequencies), [(line,) for line in self._lines()]))


def _apply(weights: np.ndarray, features: np.ndarray) -> np.ndarray:
    return features @ weights[:, :-1].T + weights[:, -1]
