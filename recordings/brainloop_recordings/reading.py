"""Opens any file that MNE reads."""

from pathlib import Path
from typing import Any

from brainloop.errors import BrainloopError
from brainloop_recordings.recording import Marker, Recording


def read(path: str | Path) -> Recording:
    path = Path(path)
    if not path.exists():
        raise BrainloopError(f"There is no file {path}. Check the path.")
    import mne

    try:
        with mne.use_log_level("error"):
            raw = mne.io.read_raw(path, preload=True)
            markers = _annotations(raw) or _triggers(raw)
    except Exception as error:
        raise BrainloopError(
            f"Cannot read {path} as EEG ({error or type(error).__name__}). Check its format and that it is whole."
        ) from error
    return Recording(str(path), raw.get_data().T, raw.info["sfreq"], raw.ch_names, raw.get_channel_types(), markers)


def _annotations(raw: Any) -> list[Marker]:
    markers = []
    for note in raw.annotations:
        sample = float(note["onset"] - raw.first_time) * raw.info["sfreq"]
        # Files round their times, which leaves a tag just beside the sample it was on.
        sample = round(sample) if abs(sample - round(sample)) < 0.02 else sample
        markers.append(Marker(float(sample), str(note["description"]), float(note["duration"])))
    return markers


def _triggers(raw: Any) -> list[Marker]:
    import mne

    if "stim" not in raw.get_channel_types():
        return []
    events = mne.find_events(raw, shortest_event=1, mask=0xFFFF, consecutive=True)
    return [Marker(float(sample - raw.first_samp), str(code)) for sample, _, code in events]
