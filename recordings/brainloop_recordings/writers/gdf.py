"""GDF 1.25 with 64-bit floats, which is what OpenViBE itself writes."""

import math
import struct
from fractions import Fraction
from pathlib import Path

import numpy as np

from brainloop_recordings.formats.gdf import BLOCK
from brainloop_recordings.recording import Recording
from brainloop_recordings.writers import fitting

FLOAT64 = 17
WITH_DURATIONS = 3
ROWS_AT_ONCE = 2**14


def write(recording: Recording, path: Path, notes: list[str]) -> None:
    with path.open("wb") as file:
        file.write(_header(recording, notes))
        for start in range(0, recording.n_samples, ROWS_AT_ONCE):
            file.write((recording.data[start : start + ROWS_AT_ONCE].astype("<f8") * 1e6).tobytes())
        file.write(_events(recording, notes))


def _header(recording: Recording, notes: list[str]) -> bytes:
    """A record is one sample, so that any length fits."""
    count = len(recording.ch_names)
    rate = Fraction(recording.sfreq).limit_denominator(min(10**6, int(2**31 / max(recording.sfreq, 1))))
    fixed = b"GDF 1.25" + b"X".ljust(80) + b"X".ljust(80) + b"2000010100000000"
    fixed += struct.pack("<q44xqIII", BLOCK * (count + 1), recording.n_samples, rate.denominator, rate.numerator, count)
    # The same physical and digital range: values are stored as they are.
    limit = min(math.ceil(np.abs(recording.data).max(initial=1e-6, where=np.isfinite(recording.data)) * 1e6), 2**52)
    labels = b"".join(label.encode().ljust(16) for label in fitting.labels(recording.ch_names, notes, width=16))
    ranges = [struct.pack(kind, sign * limit) for kind in ("<d", "<q") for sign in (-1, 1)]
    fields = [
        b" " * 80,
        b"uV".ljust(8),
        *ranges,
        b" " * 80,
        struct.pack("<I", 1),
        struct.pack("<I", FLOAT64),
        bytes(32),
    ]
    return fixed + labels + b"".join(field * count for field in fields)


def _events(recording: Recording, notes: list[str]) -> bytes:
    markers = recording.markers
    fitting.note_rounding(markers, notes)
    columns = [
        np.array([round(marker.sample) + 1 for marker in markers], "<u4"),
        np.array(fitting.codes(markers, notes, 2**16), "<u2"),
        np.zeros(len(markers), "<u2"),  # For all channels.
        np.array([round(marker.duration * recording.sfreq) for marker in markers], "<u4"),
    ]
    head = bytes([WITH_DURATIONS]) + round(recording.sfreq).to_bytes(3, "little") + struct.pack("<I", len(markers))
    return head + b"".join(column.tobytes() for column in columns)
