"""EDF, EDF+ and BDF. MNE reads them once the header is known to fit the file."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from brainloop_recordings.formats.others import through_mne
from brainloop_recordings.options import Options
from brainloop_recordings.recording import Recording, Unreadable, channel_type, cut_short, damaged

BLOCK = 256


def read(path: Path, options: Options) -> Recording:
    import mne

    with path.open("rb") as file:
        header = file.read(BLOCK * 10_000)
    is_bdf = header[0] == 0xFF
    _check_size(header, path.stat().st_size, 3 if is_bdf else 2)

    def load() -> Any:
        if header[193:197] == b"DF+D":
            _check_continuous(path, is_bdf)
        reader = mne.io.read_raw_bdf if is_bdf else mne.io.read_raw_edf
        with path.open("rb") as file:  # Given a path, MNE would insist on the suffix.
            try:
                return reader(file, preload=True)
            except Exception as error:
                if "invalid byte" not in str(error):
                    raise
        with path.open("rb") as file:
            return reader(file, preload=True, encoding="latin1")

    recording = through_mne(path, load)
    channels = zip(recording.ch_names, recording.ch_types, strict=True)
    return replace(recording, ch_types=[channel_type(name) if kind == "eeg" else kind for name, kind in channels])


def _check_size(header: bytes, size: int, sample_bytes: int) -> None:
    if size < BLOCK:
        raise cut_short(BLOCK, size)
    n_records, n_channels = _number(header[236:244]), _number(header[252:256])
    if (start := BLOCK * (n_channels + 1)) > size:
        raise cut_short(start, size)
    first = BLOCK + 216 * n_channels
    counts = [_number(header[at : at + 8]) for at in range(first, first + 8 * n_channels, 8)]
    if not counts or min(counts) < 0:
        raise damaged("its header gives no channels, or a negative length")
    # A count of -1 means that the writer never came back to fill it in.
    if (end := start + max(n_records, 1) * sum(counts) * sample_bytes) > size:
        raise cut_short(end, size)


def _number(field: bytes) -> int:
    try:
        return int(field.strip(b"\0 "))
    except ValueError:
        raise damaged(f"its header has {field.decode('latin-1').strip()!r} in place of a number") from None


def _check_continuous(path: Path, is_bdf: bool) -> None:
    import edfio

    if not (edfio.read_bdf(path) if is_bdf else edfio.read_edf(path)).is_continuous:
        raise Unreadable("has pauses between its records (EDF+D), which would shift its events. Export it as EDF+C.")
