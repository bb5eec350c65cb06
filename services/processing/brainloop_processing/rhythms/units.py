"""Undoes a wrong unit."""

import numpy as np


def unit_of(ratios: np.ndarray | float) -> np.ndarray:
    """The power of 1000 nearest to each ratio of amplitudes. No EEG differs from another by as much."""
    return 1000.0 ** np.round(np.log10(np.where(np.greater(ratios, 1e-13), ratios, 1.0)) / 3)
