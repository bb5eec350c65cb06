"""EDF+, in 16 bits."""

import math
from pathlib import Path

import numpy as np

from brainloop_recordings.recording import Recording
from brainloop_recordings.writers import fitting

MAX_RECORDS = 200_000
COARSE_MICROVOLTS = 0.5


def write(recording: Recording, path: Path, notes: list[str]) -> None:
    import edfio

    per_record, seconds = _record(recording.sfreq, recording.n_samples)
    if padding := -recording.n_samples % per_record:
        notes.append(f"EDF holds whole records, so the last sample is repeated {padding} times.")
    if not np.isfinite(recording.data).all():
        notes.append("EDF has no NaN, so missing values are bridged by straight lines.")
    signals, coarsest = [], 0.0
    for label, volts in zip(fitting.labels(recording.ch_names, notes, width=16), recording.data.T, strict=True):
        values, unit = np.pad(_bridged(volts.astype(float)) * 1e6, (0, padding), mode="edge"), "uV"
        coarsest = max(coarsest, np.ptp(values) / 2**16)
        if abs(values).max() >= 1e6:  # A range has eight characters.
            values, unit = values * 1e-6, "V"
        signals.append(edfio.EdfSignal(values, per_record / seconds, label=label, physical_dimension=unit))
    if coarsest > COARSE_MICROVOLTS:
        notes.append(f"EDF's 16 bits give this signal steps of up to {coarsest:.3g} uV. FIF and GDF lose nothing.")
    annotations = [
        edfio.EdfAnnotation(round(marker.sample / recording.sfreq, 7), round(marker.duration, 7) or None, marker.name)
        for marker in recording.markers
    ]
    edfio.Edf(signals, data_record_duration=seconds, annotations=annotations).write(path)


def _record(sfreq: float, n_samples: int) -> tuple[int, float]:
    """The samples and seconds of a record: exact in the header's eight characters, and if possible with none spare."""

    def fault(count: int) -> tuple[float, bool, float]:
        seconds = float(f"{count / sfreq:.7f}"[:8])
        inexact = round(abs(seconds * sfreq / count - 1), 12)
        return inexact, n_samples % count > 0 or n_samples > count * MAX_RECORDS, abs(math.log(count / sfreq))

    count = min(range(1, min(math.ceil(8 * sfreq), 100_000) + 1), key=fault)
    return count, float(f"{count / sfreq:.7f}"[:8])


def _bridged(values: np.ndarray) -> np.ndarray:
    good = np.isfinite(values)
    if good.all() or not good.any():
        return np.where(good, values, 0.0)
    return np.interp(np.arange(len(values)), np.flatnonzero(good), values[good])
