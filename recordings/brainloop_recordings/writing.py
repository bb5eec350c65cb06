"""Exports a recording. A file appears whole or not at all, and none is replaced."""

import os
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from brainloop.codes import Code
from brainloop.errors import BrainloopError
from brainloop.settings import unknown
from brainloop_recordings.recording import Recording

SUFFIXES = {"fif": ".fif", "edf": ".edf", "brainvision": ".vhdr", "gdf": ".gdf", "csv": ".csv", "bids": ""}


def format_for(path: Path, name: str | None = None) -> str:
    if name is None:
        name = next((name for name, suffix in SUFFIXES.items() if suffix == path.suffix.lower() != ""), None)
    if name is None:
        endings = ", ".join(filter(None, SUFFIXES.values()))
        raise BrainloopError(f"The name {path} does not tell the format. End it in {endings}, or use --format bids.")
    if (name := name.lower().removesuffix("+")) not in SUFFIXES:
        raise unknown("format", name, SUFFIXES)
    return name


def write(recording: Recording, path: Path, form: str | None = None) -> tuple[Path, list[str]]:
    """The file that was written, and what had to change to fit its format."""
    form, notes = format_for(path, form), list[str]()
    recording = _prepared(recording, notes, keep_triggers=form == "fif")
    writer = import_module(f"brainloop_recordings.writers.{form}").write
    try:
        if form == "bids":
            return writer(recording, path, notes), notes
        path = path.with_name(path.stem if path.suffix.lower() == SUFFIXES[form] else path.name)
        path = path.with_name(path.name + SUFFIXES[form])
        _refuse_to_replace([path])
        path.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".", suffix=".partial", dir=path.parent) as scratch:
            writer(recording, Path(scratch, path.name), notes)
            files = sorted(Path(scratch).iterdir(), key=lambda file: file.name == path.name)
            _refuse_to_replace([path.parent / file.name for file in files])
            for file in files:
                file.replace(path.parent / file.name)
    except OSError as error:
        raise BrainloopError(f"Cannot write {path}: {error.strerror or error}. Choose another place.") from error
    except (ValueError, RuntimeError) as error:
        cause = str(error).strip().partition("\n")[0].rstrip(".")
        raise BrainloopError(f"{recording.name} does not fit {form} ({cause}). Choose another format.") from error
    return path, notes


def _refuse_to_replace(paths: list[Path]) -> None:
    for path in paths:
        if os.path.lexists(path):
            raise BrainloopError(f"{path} exists, and would be lost. Remove it, or choose another name.")


def _prepared(recording: Recording, notes: list[str], keep_triggers: bool) -> Recording:
    """Events go by their codes where they have them, and lie inside the signal."""
    last = recording.n_samples - 1
    markers = [marker for marker in recording.markers if not marker.implied or marker.code == Code.REMOVED_SAMPLES]
    if outside := sum(not -0.5 <= marker.sample <= last + 0.5 for marker in markers):
        notes.append(f"Events outside the signal are moved to its edge: {outside}.")
    if any(marker.items or marker.ref or marker.data for marker in markers):
        notes.append("Events keep their time, code and duration, but not their items or data.")
    markers = [
        replace(
            marker,
            sample=sample,
            name=" ".join(name.split()) if name.isprintable() else repr(name)[1:-1],
            duration=max(0.0, min(marker.duration, (last + 1 - round(sample)) / recording.sfreq)),
        )
        for marker in markers
        for sample in [float(min(max(marker.sample, 0), last))]
        for name in [marker.name if marker.role is None else str(marker.role)]
    ]
    keep = [at for at, kind in enumerate(recording.ch_types) if kind != "stim"]
    if keep_triggers or len(keep) in (0, len(recording.ch_types)):
        return replace(recording, markers=markers)
    notes.append("The trigger channel is written as events.")
    return replace(recording.pick(keep), markers=markers)
