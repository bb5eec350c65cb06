"""One stream of a run that the recorder stored, exactly as it was on the bus."""

from pathlib import Path
from typing import Any

import numpy as np

from brainloop import wire
from brainloop.codes import Code
from brainloop.errors import Malformed
from brainloop.messages import Event, Samples, Stream
from brainloop.settings import unknown
from brainloop_recordings import journal
from brainloop_recordings.options import Options
from brainloop_recordings.recording import Marker, Recording, Unreadable, damaged, onsets

MAX_MISSING_VALUES = 2**29


def read(path: Path, options: Options, about: dict[str, Any]) -> Recording:
    journal.check_format(about)
    blocks: dict[str, list[Samples]] = {}
    messages = []
    closed = False
    with path.open("rb") as file:
        outline = journal.Reader(file, signals=False)
        for entry in outline:
            closed = isinstance(entry, dict) and entry["type"] == "end"
            if isinstance(entry, Samples):
                blocks.setdefault(entry.stream, []).append(entry)
            elif entry["type"] in (Stream.type, Event.type):
                try:
                    messages.append(wire.from_fields(entry))
                except Malformed:
                    outline.broken += 1
    streams = {message.stream: message for message in messages if isinstance(message, Stream)}
    names = sorted(streams.keys() & blocks.keys(), key=lambda name: (len(name), name))
    if not names:
        raise Unreadable("ends before its first samples. If it was copied, copy it again.")
    name = (options.stream or names[0]).removeprefix("eeg.")
    if name not in names:
        raise unknown(f"stream in {path} named", name, names)
    stream = streams[name]
    first, data, present = _signal(path, stream, blocks[name])
    markers = [
        Marker(event.sample - first, str(event.code), event.duration, event.items, event.ref, event.data)
        for event in messages
        if isinstance(event, Event) and event.stream == name
    ]
    markers += [
        Marker(float(start), str(Code.REMOVED_SAMPLES.value), length / stream.sfreq, implied=True)
        for start, length in onsets(~present * 1)
    ]
    notes = {
        "It was not closed, and is read up to its last whole chunk.": not closed,
        "Damaged parts of it are left out.": outline.broken or (closed and outline.walk.skipped),
        f"{(~present).sum()} samples were lost, and are read as NaN.": not present.all(),
        f"Stream {name} is read. For another, set `stream` to one of {', '.join(names)}.": (
            options.stream is None and len(names) > 1
        ),
    }
    types = ["eeg"] * len(stream.ch_names)
    applying = [note for note, applies in notes.items() if applies]
    return Recording(str(path), data, stream.sfreq, stream.ch_names, types, markers, parameters=about, notes=applying)


def _signal(path: Path, stream: Stream, outline: list[Samples]) -> tuple[int, np.ndarray, np.ndarray]:
    """The first index, the samples, and which of them the file has."""
    first = min(block.index for block in outline)
    length = max(block.index + len(block.data) for block in outline) - first
    missing = length - sum(len(block.data) for block in outline)
    if missing * len(stream.ch_names) > MAX_MISSING_VALUES:
        raise damaged(f"it claims gaps of {missing:,} samples")
    dtype = np.result_type(*{block.data.dtype for block in outline})
    data, present = np.empty((length, len(stream.ch_names)), dtype), np.zeros(length, bool)
    with path.open("rb") as file:
        for block in journal.Reader(file):
            if isinstance(block, Samples) and block.stream == stream.stream:
                rows = slice(block.index - first, block.index - first + len(block.data))
                if data[rows].shape == block.data.shape:  # A run that is going on has grown since the outline.
                    data[rows], present[rows] = block.data, True
    data[~present] = np.nan
    return first, data, present
