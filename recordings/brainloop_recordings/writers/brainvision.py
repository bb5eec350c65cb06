"""BrainVision: a header, markers and 32-bit floats."""

import warnings
from pathlib import Path

from brainloop_recordings.recording import Recording
from brainloop_recordings.writers import fitting


def write(recording: Recording, path: Path, notes: list[str]) -> None:
    import pybv

    fitting.note_rounding(recording.markers, notes)
    events = [
        {
            "onset": round(marker.sample),
            "duration": round(marker.duration * recording.sfreq),
            "type": "Comment" if marker.code is None else "Stimulus",
            "description": marker.name.replace(",", r"\1") if marker.code is None else int(marker.code),
        }
        for marker in recording.markers
    ]
    with warnings.catch_warnings(action="ignore"):
        pybv.write_brainvision(
            data=recording.data.T,
            sfreq=recording.sfreq,
            ch_names=[" ".join(name.split()) for name in recording.ch_names],
            fname_base=path.stem,
            folder_out=path.parent,
            events=events or None,
            resolution=1.0,
        )
