"""Opens a file of any format, by its first bytes where they tell and else by its name."""

import logging
import re
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from brainloop.errors import BrainloopError
from brainloop_recordings.options import MAX_SFREQ, Options
from brainloop_recordings.recording import Marker, Recording, Unreadable, beside, damaged, sample_at

log = logging.getLogger(__name__)

_SIGNATURES = {
    "xdf": rb"XDF:",
    "gdf": rb"GDF \d",
    "edf": rb"0 {7}|\xffBIOSEMI",
    "bci2000": rb"BCI2000V=|HeaderLen=",
    "ov": rb"\x1a\x45\xdf\xa3|\x08\x0a\x45\xdf\xa3|\x00\x40\xf5\x95\x05\xab",
}
_SIGNED = {".xdf": "an XDF", ".gdf": "a GDF", ".edf": "an EDF", ".bdf": "a BDF", ".ov": "an OpenViBE"}
_TABLES = (".csv", ".tsv", ".txt")
_APPLIES_TO = {"sfreq": ("table", "xdf"), "unit": ("table", "xdf", "ov", "gdf", "edf"), "stream": ("xdf", "ov")}


def read(path: str | Path, options: Options | None = None, *, need_signal: bool = True) -> Recording:
    path, options = Path(path), options or Options()
    try:
        recording = _open(path, options)
        if need_signal and not recording.data.size:
            raise Unreadable(
                f"holds {len(recording.markers)} events and no signal. "
                "Name the file with the signal, and set `events_file` to this one."
            )
    except Unreadable as error:
        raise BrainloopError(f"{path} {error}") from None
    except OSError as error:
        raise BrainloopError(f"Cannot read {path}: {error.strerror or error}. Check the path.") from error
    except MemoryError:
        raise BrainloopError(f"{path} does not fit in this machine's memory. Split it, or use another.") from None
    markers = recording.markers + _more_markers(options, recording.sfreq)
    for note in recording.notes:
        log.warning("%s: %s", path, note)
    return replace(
        recording,
        ch_names=_distinct(recording.ch_names),
        markers=options.give_roles(sorted(markers, key=lambda marker: marker.sample)),
    )


def _open(path: Path, options: Options) -> Recording:
    if not path.exists():
        raise BrainloopError(f"There is no file {path}. Check the path.")
    form = _format_of(path)
    recording = import_module(f"brainloop_recordings.formats.{form}").read(path, options)
    for setting, forms in _APPLIES_TO.items():
        if getattr(options, setting) is not None and form not in forms:
            recording.notes.append(f"The setting `{setting}` does not apply to its format, and changes nothing.")
    if not 1e-6 < recording.sfreq <= MAX_SFREQ:
        raise damaged(f"it gives a rate of {recording.sfreq:g} Hz")
    return recording


def _format_of(path: Path) -> str:
    suffix = path.suffix.lower()
    if path.is_dir() and suffix in (".mff", ".ds"):
        return "others"
    if not path.is_file():
        raise Unreadable("is not a file. Name the recording itself.")
    with path.open("rb") as file:
        head = file.read(16)
    if not head:
        raise Unreadable("is empty. Copy it again.")
    if suffix in _TABLES:
        return "table"
    if name := next((name for name, signature in _SIGNATURES.items() if re.match(signature, head)), None):
        return name
    if suffix in (".vhdr", ".vmrk") or (suffix in (".eeg", ".dat") and beside(path, f"{path.stem}.vhdr")):
        return "brainvision"
    if suffix in _SIGNED:
        raise Unreadable(f"does not begin as {_SIGNED[suffix]} file does. Check its format and its name.")
    return "others"


def _more_markers(options: Options, sfreq: float) -> list[Marker]:
    if options.events_file is None:
        return []
    other = read(options.events_file, need_signal=False)
    return [replace(marker, sample=sample_at(marker.sample / other.sfreq, sfreq)) for marker in other.markers]


def _distinct(names: list[str]) -> list[str]:
    """Channels are matched by name, so each needs its own."""
    seen: dict[str, None] = {}
    for number, name in enumerate(names, start=1):
        name = name or f"Channel {number}"
        while name in seen:
            name = f"{name}-{number}"
        seen[name] = None
    return list(seen)
