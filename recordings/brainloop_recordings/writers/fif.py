"""FIF, at the recording's own precision."""

from pathlib import Path
from typing import Any

import numpy as np

from brainloop_recordings.recording import Recording


def write(recording: Recording, path: Path, notes: list[str]) -> None:
    as_raw(recording).save(path, fmt="single" if recording.data.dtype == np.float32 else "double", verbose="error")


def as_raw(recording: Recording) -> Any:
    import mne

    info = mne.create_info(recording.ch_names, recording.sfreq, recording.ch_types, verbose="error")
    raw = mne.io.RawArray(recording.data.T, info, verbose="error")
    markers = recording.markers
    onsets = [marker.sample / recording.sfreq for marker in markers]
    notes = mne.Annotations(onsets, [marker.duration for marker in markers], [marker.name for marker in markers])
    return raw.set_annotations(notes, emit_warning=False, verbose="error")
