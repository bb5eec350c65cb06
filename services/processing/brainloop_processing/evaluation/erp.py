"""Each class's mean response, for the eye."""

from typing import Any

import numpy as np

from brainloop.codes import code_name
from brainloop_processing.evaluation.sessions import Session
from brainloop_processing.nodes.filters import RunningFilter

BAND = (1.0, 20.0)
POINTS = 100
TRIMMED = 0.1


def mean_responses(session: Session) -> dict[str, Any]:
    """Trimmed means in microvolts, on the channel where the classes differ most beside its noise."""
    from scipy.stats import trim_mean

    recording = session.recording
    data = np.where(np.isfinite(recording.data), recording.data, np.nan)
    data = np.nan_to_num(data - np.ma.median(np.ma.masked_invalid(data[::16]), axis=0).filled(0))
    data = RunningFilter(2, [BAND[0], min(BAND[1], 0.4 * recording.sfreq)], "bandpass", recording.sfreq)(data)
    times = np.linspace(*session.window, POINTS)
    samples = np.round((session.onsets[:, None] + times) * recording.sfreq).astype(int).clip(0, len(data) - 1)
    epochs = data[samples] * 1e6
    means = {int(code): trim_mean(epochs[session.codes == code], TRIMMED) for code in np.unique(session.codes)}
    contrast = np.std(list(means.values()), axis=0).mean(axis=0) / (np.median(abs(epochs), axis=(0, 1)) + 1e-9)
    best = int(contrast.argmax())
    return {
        "channel": recording.ch_names[best],
        "times": times.tolist(),
        "microvolts": {code_name(code): mean[:, best].tolist() for code, mean in means.items()},
    }
