"""Filter-bank canonical correlation analysis, after Chen, Wang, Gao, Jung and Gao (2015)."""

import numpy as np

from brainloop_processing.node import State
from brainloop_processing.ssvep.method import Method, vote
from brainloop_processing.ssvep.spectra import SFREQ, Spectrum, harmonics, span

HARMONICS = 3
DECOY_BINS = (-3.0, -2.0, -1.5, -1.0, 1.0, 1.5, 2.0, 3.0)
THRESHOLD = 1.2


class Fbcca(Method):
    """Needs no calibration. A frequency counts when it stands out from its neighbours, at which nothing flickers."""

    name = "fbcca"
    needs_calibration = False

    def scores(self, state: State, windows: np.ndarray) -> np.ndarray:
        resolution = SFREQ / windows.shape[-1]
        # A decoy has as many harmonics as its frequency, or their correlations could not be compared.
        references = [
            tuple(harmonic + offset * resolution for harmonic in harmonics(frequency, HARMONICS))
            for frequency in self.frequencies
            for offset in (0.0, *DECOY_BINS)
        ]
        spectrum, (low, high), lowest = Spectrum(windows), span(self.frequencies), min(self.frequencies)
        edges = [low - 2, *(harmonic - 2 for harmonic in harmonics(lowest, HARMONICS)[1:])]
        total = np.zeros((len(windows), len(references)))
        for number, edge in enumerate(edges, start=1):
            total += (number**-1.25 + 0.25) * spectrum.correlations(max(edge, 0.5), high + 1.5, references)
        total = total.reshape(len(windows), len(self.frequencies), -1) + 1e-12
        contrast = np.log(total[..., 0] / total[..., 1:].mean(axis=-1))
        # Chance contrasts shrink with the root of the number of channels.
        return vote(contrast * np.sqrt(windows.shape[1]) - THRESHOLD)
