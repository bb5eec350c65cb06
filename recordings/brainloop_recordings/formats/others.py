"""FIF, EEGLAB and whatever else MNE reads."""

import re
import warnings
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from brainloop.codes import parse_code
from brainloop_recordings.options import Options
from brainloop_recordings.recording import Marker, Recording, Unreadable, beside, cut_short, onsets, sample_at

FORMATS = "XDF, EDF, BDF, GDF, BrainVision, FIF, EEGLAB, OpenViBE, BCI2000 or CSV"
_FIF_TAG_BYTES = 16
_FIF_BLOCK_START, _FIF_BLOCK_END = 104, 105


def read(path: Path, options: Options) -> Recording:
    import mne

    suffix = path.suffix.lower()
    if suffix == ".fif":
        _check_fif(path)
    if suffix in (".set", ".fdt"):
        return _eeglab(path)
    return through_mne(path, lambda: _at_home(mne.io.read_raw(path), path))


def _eeglab(path: Path) -> Recording:
    import mne

    if (source := beside(path, f"{path.stem}.set")) is None:
        raise Unreadable(f"has no {path.stem}.set beside it. Copy both EEGLAB files.")
    if source.suffix == ".set":
        return through_mne(path, lambda: _at_home(mne.io.read_raw_eeglab(source), path))
    with TemporaryDirectory() as folder:  # MNE insists on endings in lower case.
        for suffix in (".set", ".fdt"):
            if part := beside(path, path.stem + suffix):
                Path(folder, path.stem + suffix).symlink_to(part.absolute())
        link = Path(folder, f"{path.stem}.set")
        return through_mne(path, lambda: _at_home(mne.io.read_raw_eeglab(link), path))


def _at_home(raw: Any, path: Path) -> Any:
    """An uploaded header must not make a file in another folder readable."""
    neighbours = {other.resolve() for other in path.parent.iterdir()}
    for part in (Path(name).resolve() for name in raw.filenames if name):
        if part not in neighbours and not part.is_relative_to(path.resolve()):
            raise Unreadable("names samples in another folder. Save it again, with all its files in one.")
    return raw


def through_mne(path: Path, load: Callable[[], Any]) -> Recording:
    import mne

    try:
        with mne.use_log_level("warning"), warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            raw = load()
            data = raw.get_data().T
    except (Unreadable, MemoryError):
        raise
    except Exception as error:
        cause = (str(error).strip() or type(error).__name__).splitlines()[0].rstrip(".")
        if cause.startswith("Unsupported file type"):
            raise Unreadable(f"is not in a known format. Save it as {FORMATS}.") from error
        if cause.startswith("No raw data") or "read_epochs" in str(error):
            raise Unreadable("holds no continuous signal. Name the file that its epochs were cut from.") from error
        raise Unreadable(f"cannot be read as EEG ({cause:.200}). Check its format and that it is whole.") from error
    notes = []
    if any(re.match(r"Omitted \d+ annotation", str(warning.message)) for warning in caught):
        notes.append("Some events lie outside the signal and are left out. The file may be cut short.")
    if bad := ", ".join(raw.info["bads"]):
        notes.append(f"It marks {bad} as bad. To leave a channel out, name the others in the setting `channels`.")
    markers = _annotations(raw)
    annotated = {(round(marker.sample), marker.code) for marker in markers}
    markers += [marker for marker in _triggers(raw, data) if (marker.sample, marker.code) not in annotated]
    return Recording(str(path), data, raw.info["sfreq"], raw.ch_names, raw.get_channel_types(), markers, notes=notes)


def _annotations(raw: Any) -> list[Marker]:
    notes, sfreq = raw.annotations, raw.info["sfreq"]
    return [
        Marker(sample_at(onset - raw.first_time, sfreq), str(name), float(duration), role=_role(str(name)))
        for onset, duration, name in zip(notes.onset, notes.duration, notes.description, strict=True)
    ]


def _role(name: str) -> int | None:
    """BrainVision writes the code 2 as `Stimulus/S  2`, and EEGLAB as `2.0`."""
    match = re.fullmatch(r"(?:Stimulus/)?S *(\d+)|(?:Stimulus|Comment|Event)/(.+)|(\d+)\.0", name)
    try:
        return parse_code(match[match.lastindex or 0]) if match else None
    except ValueError:
        return None


def _triggers(raw: Any, data: np.ndarray) -> list[Marker]:
    lines = [name for name, kind in zip(raw.ch_names, raw.get_channel_types(), strict=True) if kind == "stim"]
    if not lines or not len(data):
        return []
    line = next((name for name in ("STI101", "STI 014", "Status") if name in lines), lines[0])
    # The bits above 16 are BioSemi's status, and inputs with no cable read 1.
    values = np.nan_to_num(data[:, raw.ch_names.index(line)]).round().astype(np.int64) & 0xFFFF
    values = values & 0xFF if (values >= 0xFF00).all() else values
    idle = values[0] if 0 not in values else 0
    return [Marker(float(start), str(values[start])) for start, _ in onsets(values) if start or not idle]


def _check_fif(path: Path) -> None:
    """MNE reads the first part of a cut file as if it were all."""
    size, position, depth = path.stat().st_size, 0, 0
    with path.open("rb") as file:
        if file.read(4) != (100).to_bytes(4, "big"):
            raise Unreadable("does not begin as a FIF file does. Check its format and its name.")
        while position < size:
            file.seek(position)
            tag = file.read(_FIF_TAG_BYTES).ljust(_FIF_TAG_BYTES, b"\0")
            kind, _, length, following = np.frombuffer(tag, ">i4").tolist()
            position += _FIF_TAG_BYTES + length % 2**32
            if position > size:
                raise cut_short(position, size)
            depth += (kind == _FIF_BLOCK_START) - (kind == _FIF_BLOCK_END)
            if following:  # The last tag, or a file that was edited in place.
                return
    if depth:
        raise Unreadable("is cut short: it ends inside a block. Copy it again.")
