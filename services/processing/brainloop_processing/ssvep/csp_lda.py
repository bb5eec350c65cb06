"""The chain of Duprès, Cabestaing and Rouillard."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from brainloop_processing import riemann
from brainloop_processing.node import State
from brainloop_processing.rhythms.spatial import csp
from brainloop_processing.ssvep.method import Examples, Method, vote
from brainloop_processing.ssvep.spectra import SFREQ, butterworth

HALF_WIDTH_HZ = 0.25
POWER_SECONDS = 0.5
STEP_SECONDS = 0.1
TRIALS_PER_OUTLIER = 8


class CspLda(Method):
    """For each frequency a narrow band, two CSP filters, log(1 + power) and an LDA; then a vote."""

    name = "csp-lda"

    def learn(self, examples: Examples) -> State:
        detectors = []
        for number, frequency in enumerate(self.frequencies, start=1):
            band, attended = _narrow(examples.windows, frequency), examples.classes == number
            first = _fit(band, attended)
            kept = ~np.isin(examples.trials, outliers(_detect(first, band), attended, examples.trials))
            detectors.append(first if kept.all() else _fit(band[kept], attended[kept]))
        return {key: np.array([detector[key] for detector in detectors]) for key in detectors[0]}

    def scores(self, state: State, windows: np.ndarray) -> np.ndarray:
        detections = [
            _detect({key: array[number] for key, array in state.items()}, _narrow(windows, frequency))
            for number, frequency in enumerate(self.frequencies)
        ]
        return vote(np.column_stack(detections))


def outliers(detections: np.ndarray, attended: np.ndarray, trials: np.ndarray) -> list[int]:
    """The trials whose centre lies furthest on the wrong side of the boundary: of each side, one in eight at most."""
    found = []
    for side, sign in ((attended, 1), (~attended, -1)):
        margins = {int(trial): sign * detections[trials == trial].mean() for trial in np.unique(trials[side])}
        worst = sorted(margins, key=margins.__getitem__)[: len(margins) // TRIALS_PER_OUTLIER]
        found += [trial for trial in worst if margins[trial] < 0]
    return found


def _narrow(windows: np.ndarray, frequency: float) -> np.ndarray:
    return butterworth(windows, frequency - HALF_WIDTH_HZ, frequency + HALF_WIDTH_HZ, order=4)


def _fit(band: np.ndarray, attended: np.ndarray) -> State:
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    covariances = riemann.covariances(band)
    filters = csp(covariances, attended, pairs=1, shrinkage=0)[0, [-1, 0]]
    # The filters leave the other classes a power of 1, which gives log(1 + power) its unit.
    filters /= np.sqrt(np.diag(filters @ covariances[~attended].mean(axis=0) @ filters.T))[:, None]
    features = _log_powers(filters @ band)
    lda = LinearDiscriminantAnalysis(solver="lsqr", shrinkage=1e-3)
    lda.fit(features.reshape(-1, 2), attended.repeat(features.shape[1]))
    return {"filters": filters, "weights": lda.coef_[0], "bias": lda.intercept_[0]}


def _detect(detector: State, band: np.ndarray) -> np.ndarray:
    return _log_powers(detector["filters"] @ band).mean(axis=1) @ detector["weights"] + detector["bias"]


def _log_powers(components: np.ndarray) -> np.ndarray:
    """Shaped (windows, steps, components)."""
    stretches = sliding_window_view(components**2, round(POWER_SECONDS * SFREQ), axis=-1)
    starts = np.arange(0, stretches.shape[2] - 0.5, STEP_SECONDS * SFREQ).round().astype(int)
    return np.log1p(stretches[:, :, starts].mean(axis=-1)).swapaxes(1, 2)
