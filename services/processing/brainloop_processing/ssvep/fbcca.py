"""Filter-bank canonical correlation analysis, after Chen, Wang, Gao, Jung and Gao (2015)."""

import numpy as np

from brainloop_processing.node import State
from brainloop_processing.ssvep.method import Method, vote
from brainloop_processing.ssvep.spectra import SFREQ, Spectrum, harmonics, span

HARMONICS = 2
"""A third is weak, and that of 10 Hz is the second of 15 Hz."""
HALF_WIDTH_HZ = 6.0
DECOY_BINS = (-3.0, -2.0, -1.5, -1.0, 1.0, 1.5, 2.0, 3.0)
THRESHOLD = 0.9


class Fbcca(Method):
    """Needs no calibration. A frequency counts when it stands out from its neighbours, at which nothing flickers."""

    name = "fbcca"
    needs_calibration = False

    def scores(self, state: State, windows: np.ndarray) -> np.ndarray:
        spectrum, resolution = Spectrum(windows), SFREQ / windows.shape[-1]
        highest = span(self.frequencies)[1] + 1.5
        width = max(HALF_WIDTH_HZ, (max(DECOY_BINS) + 1) * resolution)
        total = np.full((len(windows), len(self.frequencies), 1 + len(DECOY_BINS)), 1e-12)
        for place, frequency in enumerate(self.frequencies):
            # A band for each harmonic, so that its spatial filter cancels the background that lies near it.
            for number, harmonic in enumerate(harmonics(frequency, HARMONICS), start=1):
                lines = [(harmonic + offset * resolution,) for offset in (0.0, *DECOY_BINS)]
                band = max(harmonic - width, 0.5), min(harmonic + width, highest)
                total[:, place] += (number**-1.25 + 0.25) * spectrum.correlations(*band, lines)
        contrast = np.log(total[..., 0] / total[..., 1:].mean(axis=-1))
        # Chance contrasts shrink with the root of the number of channels.
        return vote(contrast * np.sqrt(windows.shape[1]) - THRESHOLD)
