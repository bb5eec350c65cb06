"""Covariances in bands, common spatial patterns, and the tangent space. Labels count from 0."""

from functools import lru_cache

import numpy as np

from brainloop_processing import riemann
from brainloop_processing.rhythms.band_power import Bands, bin_shares, require_below_nyquist

SHRINKAGE = 0.01


def band_covariances(epochs: np.ndarray, sfreq: float, bands: Bands) -> np.ndarray:
    """Of (epochs, channels, times), shaped (epochs, bands, channels, channels). No filter delays them."""
    require_below_nyquist(max(high for _, high in bands), sfreq)
    size = epochs.shape[-1]
    spectra = np.fft.rfft((epochs - epochs.mean(axis=-1, keepdims=True)) * _taper(size))
    parts, matrices = np.ascontiguousarray(spectra, dtype=complex).view(float), []
    for span, weights in _band_weights(size, sfreq, bands):
        inside = parts[..., span] * weights
        matrices.append(inside @ inside.swapaxes(-1, -2))
    return np.stack(matrices, axis=1)


@lru_cache(16)
def _band_weights(size: int, sfreq: float, bands: Bands) -> list[tuple[slice, np.ndarray]]:
    """Each band's place and weights in a spectrum whose real and imaginary parts alternate."""
    found = []
    for shares in bin_shares(size, sfreq, bands).T.repeat(2, axis=1):
        inside = np.flatnonzero(shares)
        span = slice(inside[0], inside[-1] + 1)
        found.append((span, np.sqrt(2 * shares[span]) / size))
    return found


@lru_cache(16)
def _taper(size: int) -> np.ndarray:
    from scipy.signal.windows import tukey

    return tukey(size, 0.25)


def csp(covariances: np.ndarray, labels: np.ndarray, pairs: int = 2, shrinkage: float = SHRINKAGE) -> np.ndarray:
    """The filters under which a class has the least and the most power, against the other classes.

    From (epochs, ..., channels, channels) to (..., contrasts, filters, channels). Two classes make one contrast.
    """
    shrunk = riemann.shrink(covariances, shrinkage)
    means = np.stack([shrunk[labels == label].mean(axis=0) for label in np.unique(labels)], axis=-3)
    white = riemann.whitener(means.sum(axis=-3, keepdims=True))
    contrasts = means[..., 1:, :, :] if means.shape[-3] == 2 else means
    filters = np.linalg.eigh(white @ contrasts @ white)[1].swapaxes(-1, -2) @ white
    if filters.shape[-2] <= 2 * pairs:
        return filters
    return np.concatenate([filters[..., :pairs, :], filters[..., -pairs:, :]], axis=-2)


def project(filters: np.ndarray, covariances: np.ndarray) -> np.ndarray:
    """The covariances of each contrast's components, shaped (epochs, ..., contrasts, filters, filters)."""
    return filters @ riemann.shrink(covariances, SHRINKAGE)[..., None, :, :] @ filters.swapaxes(-1, -2)


def tangent_vectors(whiteners: np.ndarray, covariances: np.ndarray) -> np.ndarray:
    """One vector an epoch, whose length is the Riemannian distance from the whitened point."""
    values, vectors = np.linalg.eigh(whiteners @ covariances @ whiteners)
    logarithms = (vectors * np.log(values.clip(1e-12))[..., None, :]) @ vectors.swapaxes(-1, -2)
    rows, columns, weights = _upper_triangle(values.shape[-1])
    return (logarithms[..., rows, columns] * weights).reshape(len(values), -1)


@lru_cache(16)
def _upper_triangle(size: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    rows, columns = np.triu_indices(size)
    return rows, columns, np.where(rows == columns, 1, np.sqrt(2))
