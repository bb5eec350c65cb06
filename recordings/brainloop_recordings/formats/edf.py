"""EDF, EDF+ and BDF. MNE reads them once the header is known to fit the file."""

import re
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from brainloop.codes import Code
from brainloop.text import decode_text
from brainloop_recordings.formats.others import through_mne
from brainloop_recordings.options import Options
from brainloop_recordings.recording import Marker, Recording, channel_type, cut_short, damaged
from brainloop_recordings.units import to_volts, volts_per

BLOCK = 256
_SCALED_BY_MNE = {b"uV": 1e-6, b"\xb5V": 1e-6, b"\x83\xcaV": 1e-6, b"mV": 1e-3}
"""It takes any other spelling, and no unit at all, as volts."""


@dataclass(frozen=True)
class _Signal:
    is_annotations: bool
    unit: bytes
    record_bytes: int


def read(path: Path, options: Options) -> Recording:
    with path.open("rb") as file:
        header = file.read(BLOCK * 10_000)
    is_bdf = header[0] == 0xFF
    signals = _signals(header, path.stat().st_size, 3 if is_bdf else 2)
    pauses: list[Marker] = []

    def load() -> Any:
        if header[193:197] != b"DF+D":
            return _load(path, is_bdf)
        with warnings.catch_warnings(action="ignore"):  # The events that MNE leaves out are put back.
            raw = _load(path, is_bdf)
        pauses.extend(_close_pauses(raw, path, is_bdf, _record_times(path, signals)))
        return raw

    recording = through_mne(path, load)
    if pauses:
        count = f"{len(pauses)} pause{'s' * (len(pauses) > 1)}"
        recording.notes.append(f"Its signal has {count}. The parts are joined end to end, under RemovedSamples events.")
    channels = [signal for signal in signals if not signal.is_annotations]
    if len({channel.record_bytes for channel in channels}) > 1:
        recording.notes.append(f"Its channels have different rates, and are all resampled to {recording.sfreq:g} Hz.")
    return _in_volts(replace(recording, markers=recording.markers + pauses), channels, options.unit)


def _load(path: Path, is_bdf: bool) -> Any:
    import mne

    reader = mne.io.read_raw_bdf if is_bdf else mne.io.read_raw_edf
    with path.open("rb") as file:  # Given a path, MNE would insist on the suffix.
        try:
            return reader(file, preload=True)
        except Exception as error:
            if "invalid byte" not in str(error):
                raise
    with path.open("rb") as file:
        return reader(file, preload=True, encoding="latin1")


def _in_volts(recording: Recording, channels: list[_Signal], chosen: str | None) -> Recording:
    """Beside channels in volts, one in other units, such as a pulse or a saturation, is not EEG."""
    if len(channels) != len(recording.ch_names):
        raise damaged("its header does not tell its signals from its annotations")
    named = zip(recording.ch_names, recording.ch_types, strict=True)
    types = [channel_type(name) if kind == "eeg" else kind for name, kind in named]
    units = [_SCALED_BY_MNE.get(channel.unit) or volts_per(decode_text(channel.unit)) for channel in channels]
    if any(unit for unit, kind in zip(units, types, strict=True) if kind == "eeg"):
        types = ["misc" if kind == "eeg" and not unit else kind for unit, kind in zip(units, types, strict=True)]
    scaled = [at for at, kind in enumerate(types) if kind != "stim" and (units[at] or kind != "misc")]
    if chosen or any(channels[at].unit not in _SCALED_BY_MNE for at in scaled):
        stored = recording.data[:, scaled] / [_SCALED_BY_MNE.get(channels[at].unit, 1.0) for at in scaled]
        recording.data[:, scaled] = to_volts(stored, [units[at] for at in scaled], chosen, recording.notes)
    return replace(recording, ch_types=types)


def _signals(header: bytes, size: int, sample_bytes: int) -> list[_Signal]:
    if size < BLOCK:
        raise cut_short(BLOCK, size)
    n_records, n_channels = _number(header[236:244]), _number(header[252:256])
    if (start := BLOCK * (n_channels + 1)) > size:
        raise cut_short(start, size)

    def fields(offset: int, width: int) -> list[bytes]:
        first = BLOCK + offset * n_channels
        return [header[at : at + width].strip() for at in range(first, first + width * n_channels, width)]

    counts = list(map(_number, fields(216, 8)))
    if not counts or min(counts) < 0:
        raise damaged("its header gives no channels, or a negative length")
    # A count of -1 means that the writer never came back to fill it in.
    if (end := start + max(n_records, 1) * sum(counts) * sample_bytes) > size:
        raise cut_short(end, size)
    return [
        _Signal(label in (b"EDF Annotations", b"BDF Annotations"), unit, count * sample_bytes)
        for label, unit, count in zip(fields(0, 16), fields(96, 8), counts, strict=True)
    ]


def _number(field: bytes) -> int:
    try:
        return int(field.strip(b"\0 "))
    except ValueError:
        raise damaged(f"its header has {field.decode('latin-1').strip()!r} in place of a number") from None


def _record_times(path: Path, signals: list[_Signal]) -> np.ndarray:
    """Each record's annotations open with its time."""
    sizes, times = [signal.record_bytes for signal in signals], list[float]()
    place = next((at for at, signal in enumerate(signals) if signal.is_annotations), 0)
    with path.open("rb") as file:
        file.seek(BLOCK * (len(signals) + 1))
        while len(record := file.read(sum(sizes))) == sum(sizes):
            if not (match := re.match(rb"([-+]\d+\.?\d*)\x14", record[sum(sizes[:place]) :])):
                raise damaged(f"its record {len(times) + 1} has no time")
            times.append(float(match[1]))
    return np.array(times) - times[0]


def _close_pauses(raw: Any, path: Path, is_bdf: bool, times: np.ndarray) -> list[Marker]:
    """MNE joins the records of EDF+D but leaves the events at their times. One in a pause moves to its end."""
    import edfio
    import mne

    sfreq, length = raw.info["sfreq"], raw.n_times / len(times)
    pauses = np.diff(times) - length / sfreq
    if (pauses < -0.5 / sfreq).any():
        raise damaged("its records overlap in time")
    events = (edfio.read_bdf(path) if is_bdf else edfio.read_edf(path)).annotations
    onsets = np.array([event.onset for event in events])
    records = (np.searchsorted(times, onsets, side="right") - 1).clip(0)
    joined = records * length / sfreq + np.minimum(onsets - times[records], length / sfreq)
    durations, names = [event.duration or 0 for event in events], [event.text for event in events]
    raw.set_annotations(mne.Annotations(joined, durations, names), emit_warning=False)
    return [
        Marker(float((at + 1) * length), str(Code.REMOVED_SAMPLES.value), float(pauses[at]), implied=True)
        for at in np.flatnonzero(pauses > 0.5 / sfreq)
    ]
