"""Covariance matrices and their geometry. Stacks are shaped (..., n, n)."""

import numpy as np

SHRINKAGE = 1e-3


def covariances(epochs: np.ndarray, shrinkage: float = SHRINKAGE) -> np.ndarray:
    """Of (..., channels, times), shrunk so that a flat channel or an average reference leaves them invertible."""
    centred = epochs - epochs.mean(axis=-1, keepdims=True)
    return shrink(centred @ centred.swapaxes(-1, -2) / epochs.shape[-1], shrinkage)


def shrink(matrices: np.ndarray, shrinkage: float) -> np.ndarray:
    size = matrices.shape[-1]
    level = np.trace(matrices, axis1=-2, axis2=-1)[..., None, None] / size
    return (1 - shrinkage) * matrices + (shrinkage * level + 1e-12) * np.eye(size)


def super_trials(prototypes: np.ndarray, epochs: np.ndarray) -> np.ndarray:
    """Each epoch below the mean responses, so that its covariance holds its likeness to them."""
    return np.concatenate([np.broadcast_to(prototypes, (len(epochs), *prototypes.shape)), epochs], axis=1)


def mean(matrices: np.ndarray) -> np.ndarray:
    from pyriemann.geometry.mean import mean_riemann

    return mean_riemann(matrices, tol=1e-6)


def whitener(matrix: np.ndarray) -> np.ndarray:
    values, vectors = np.linalg.eigh(matrix)
    return (vectors / np.sqrt(values)[..., None, :]) @ vectors.swapaxes(-1, -2)


def squared_distances(whiteners: np.ndarray, matrices: np.ndarray) -> np.ndarray:
    """From each matrix to each mean whose whitener is given, shaped (matrices, means)."""
    values = np.linalg.eigvalsh(whiteners @ matrices[:, None] @ whiteners)
    return (np.log(values.clip(1e-30)) ** 2).sum(axis=-1)


def xdawn(epochs: np.ndarray, response: np.ndarray, count: int) -> np.ndarray:
    """The spatial filters, shaped (count, channels), that most raise a mean response over the whole signal."""
    white = whitener(covariances(epochs).mean(axis=0))
    _, vectors = np.linalg.eigh(white @ covariances(response, shrinkage=0) @ white)
    return (white @ vectors[:, ::-1][:, :count]).T


def xdawn_by_class(epochs: np.ndarray, is_target: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Both classes' spatial filters, stacked, and each class's mean response through its own."""
    responses = [epochs[~is_target].mean(axis=0), epochs[is_target].mean(axis=0)]
    filters = [xdawn(epochs, response, count) for response in responses]
    prototypes = [weights @ response for weights, response in zip(filters, responses, strict=True)]
    return np.vstack(filters), np.vstack(prototypes)


def tangent_vectors(whitener: np.ndarray, matrices: np.ndarray) -> np.ndarray:
    """Each matrix in the tangent space at the mean whose whitener is given, shaped (matrices, n (n + 1) / 2)."""
    values, vectors = np.linalg.eigh(whitener @ matrices @ whitener)
    logarithms = (vectors * np.log(values.clip(1e-30))[..., None, :]) @ vectors.swapaxes(-1, -2)
    order = np.arange(len(whitener))
    return (logarithms * np.where(order[:, None] == order, 1, np.sqrt(2)))[..., order[:, None] <= order]
