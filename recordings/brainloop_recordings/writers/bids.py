"""A BIDS data set. Each recording that is added to it becomes the subject's next run."""

import itertools
import re
import unicodedata
import warnings
from dataclasses import replace
from pathlib import Path

from brainloop_recordings.recording import Recording
from brainloop_recordings.writers import fitting
from brainloop_recordings.writers.fif import as_raw


def write(recording: Recording, root: Path, notes: list[str]) -> Path:
    import mne_bids

    subject, task = _label(recording, "subject", "01", notes), _label(recording, "game", "eeg", notes)
    folder = root / f"sub-{subject}" / "eeg"
    run = next(n for n in itertools.count(1) if not any(folder.glob(f"sub-{subject}_task-{task}_run-{n:02}_*")))
    target = mne_bids.BIDSPath(subject=subject, task=task, run=f"{run:02}", datatype="eeg", root=root)
    # Names go into tables that people open in spreadsheets.
    safe = replace(
        recording,
        ch_names=[fitting.inert(" ".join(name.split())) for name in recording.ch_names],
        markers=[replace(marker, name=fitting.inert(marker.name)) for marker in recording.markers],
    )
    codes = fitting.codes(safe.markers, notes, 2**31)
    event_id = {marker.name: code for marker, code in zip(safe.markers, codes, strict=True)}
    fitting.note_rounding(safe.markers, notes)
    with warnings.catch_warnings(action="ignore"):
        written = mne_bids.write_raw_bids(
            as_raw(safe), target, event_id=event_id or None, format="BrainVision", allow_preload=True, verbose="error"
        )
    return Path(written.fpath)


def _label(recording: Recording, key: str, default: str, notes: list[str]) -> str:
    text = str(recording.parameters.get(key) or default)
    label = re.sub(r"[^A-Za-z0-9]", "", unicodedata.normalize("NFKD", text.removeprefix("sub-")))[:64]
    if not label:
        raise ValueError(f"BIDS names take Latin letters and digits, and {text!r:.40} has none; see --subject, --task")
    if label != text:
        notes.append(f"BIDS names take only letters and digits, so {text!r:.80} is {label}.")
    return label
