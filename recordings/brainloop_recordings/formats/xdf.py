"""XDF from any program. pyxdf gets only chunks that are whole and plausible, since it misreads the others."""

import io
import logging
import math
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from brainloop.settings import unknown
from brainloop_recordings import journal, xdf_chunks
from brainloop_recordings.formats import run
from brainloop_recordings.options import Options
from brainloop_recordings.recording import Marker, Recording, Unreadable, channel_type, damaged, onsets, sample_at
from brainloop_recordings.units import to_volts, volts_per
from brainloop_recordings.xdf_chunks import DTYPES, Chunk, Tag, Walk

MAX_CHANNELS = 100_000
_TYPES = {
    **{kind: kind for kind in ("eeg", "eog", "ecg", "emg", "misc", "stim")},
    **dict.fromkeys(("trg", "trigger", "marker", "markers"), "stim"),
    "aux": "misc",
}


@dataclass
class _Stream:
    number: int
    info: Element
    n_channels: int
    rate: float
    format: str
    n_samples: int = 0
    chunks: list[Chunk] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.info.findtext("name") or str(self.number)

    @property
    def type(self) -> str:
        return self.info.findtext("type", "").strip().lower()

    @property
    def is_markers(self) -> bool:
        return self.format == "string" or self.type.startswith("marker")


def read(path: Path, options: Options) -> Recording:
    if (about := journal.about(path)) is not None:
        return run.read(path, options, about)
    notes: list[str] = []
    with path.open("rb") as file:
        walk = Walk(file)
        streams = _streams(walk)
        signal = _choose(streams, options, notes)
        loaded = _load(walk, [signal, *(stream for stream in streams if stream.is_markers)])
    if walk.skipped:
        notes.append(f"It is cut short or damaged. Every whole chunk is read, and {walk.skipped} bytes are left out.")
    sfreq = signal.rate or options.sfreq
    if not sfreq:
        raise Unreadable(f"states no rate for its stream {signal.name!r}. Give it, as in --set sfreq=256.")
    stamps = np.maximum.accumulate(loaded[signal.number]["time_stamps"])
    if breaks := int((np.diff(stamps) > max(0.5, 10 / sfreq)).sum()):
        notes.append(f"Its signal has {breaks} break{'s' * (breaks > 1)} in time. The parts are joined end to end.")
    data = loaded.pop(signal.number)["time_series"].astype(float)
    names, types, units = _channels(signal)
    markers = [marker for stream in loaded.values() for marker in _markers(stream, stamps, sfreq)]
    triggers = {at: data[:, at].copy() for at, kind in enumerate(types) if kind == "stim"}
    data = to_volts(data, units, options.unit, notes)
    for column, values in triggers.items():
        data[:, column] = values
        codes = np.nan_to_num(values).clip(0, 2**31).astype(int)
        markers += [Marker(float(start), str(codes[start])) for start, _ in onsets(codes)]
    return Recording(str(path), data, sfreq, names, types, markers, notes=notes)


def _streams(walk: Walk) -> list[_Stream]:
    streams: dict[int | None, _Stream] = {}
    for found in walk:
        if found.tag == Tag.STREAM_HEADER:
            streams[found.stream] = _described(found.stream or 0, xdf_chunks.parse_xml(walk.content(found)))
        if (stream := streams.get(found.stream)) is None:
            continue
        if found.tag == Tag.SAMPLES:
            stream.n_samples += _count(walk.content(found), stream)
        if found.tag != Tag.CLOCK_OFFSET or found.end - found.start == 16:
            stream.chunks.append(found)
    return list(streams.values())


def _described(number: int, info: Element) -> _Stream:
    try:
        count, rate = int(info.findtext("channel_count", "")), float(info.findtext("nominal_srate", ""))
    except ValueError:
        raise damaged(f"stream {number} gives no channel count or rate") from None
    form = info.findtext("channel_format", "")
    if not (0 <= count <= MAX_CHANNELS and 0 <= rate < math.inf and form in (*DTYPES, "string")):
        raise damaged(f"stream {number} claims {count:,} channels of {form!r:.20} at {rate:g} Hz")
    return _Stream(number, info, count, rate, form)


def _count(content: bytes, stream: _Stream) -> int:
    try:
        count, start = xdf_chunks.read_varlen(content, 0)
    except ValueError as error:
        raise damaged(str(error)) from None
    is_text = stream.format == "string"
    least = 1 + stream.n_channels * (2 if is_text else np.dtype(DTYPES[stream.format]).itemsize)
    if count * least > len(content) - start or (not is_text and count * (least + 8) < len(content) - start):
        raise damaged(f"a chunk of {len(content):,} bytes claims {count:,} samples of {stream.n_channels} channels")
    return count


def _choose(streams: list[_Stream], options: Options, notes: list[str]) -> _Stream:
    signals = [stream for stream in streams if not stream.is_markers and stream.n_samples * stream.n_channels]
    if not signals:
        raise Unreadable("holds no whole chunk of a signal. If it was cut short, copy it again.")
    if options.stream is not None:
        for stream in signals:
            if options.stream.casefold() in (stream.name.casefold(), str(stream.number)):
                return stream
        raise unknown("signal stream", options.stream, [stream.name for stream in signals])
    chosen = max(signals, key=lambda stream: (stream.type == "eeg", stream.n_samples * stream.n_channels))
    if len(signals) > 1:
        choices = ", ".join(f"{stream.name!r} ({stream.number})" for stream in signals)
        notes.append(f"Stream {chosen.name!r} is read. For another, set `stream` to one of {choices}.")
    return chosen


def _load(walk: Walk, streams: list[_Stream]) -> dict[int, dict[str, Any]]:
    import pyxdf

    whole = io.BytesIO()
    whole.write(xdf_chunks.MAGIC)
    for stream in streams:
        for found in stream.chunks:
            whole.write(xdf_chunks.chunk(found.tag, walk.content(found), found.stream))
    whole.seek(0)
    logging.getLogger("pyxdf").setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore"):
            loaded = {stream["info"]["stream_id"]: stream for stream in pyxdf.load_xdf(whole)[0]}
    except Exception as error:
        raise damaged(f"its streams or their clocks make no sense ({error})") from error
    for stream in streams:
        stamps = loaded.get(stream.number, {}).get("time_stamps")
        # pyxdf drops one last sample that an old liblsl wrote by mistake.
        if stamps is None or len(stamps) < max(stream.n_samples - 1, stream.n_samples > 0):
            raise damaged(f"stream {stream.name!r} does not hold the samples that it claims")
        if not (abs(stamps) < 1e18).all():
            raise damaged(f"the stamps of stream {stream.name!r} are not times")
    return loaded


def _channels(stream: _Stream) -> tuple[list[str], list[str], list[float | None]]:
    described = stream.info.findall("desc/channels/channel")[: stream.n_channels]
    described += [Element("channel")] * (stream.n_channels - len(described))
    names = [(channel.findtext("label") or channel.findtext("name", "")).strip() for channel in described]
    kinds = [channel.findtext("type", "").strip().lower() or "eeg" for channel in described]
    other = "misc" if "eeg" in kinds else "eeg"  # Beside EEG, a type such as Accelerometer means something else.
    stated = [_TYPES.get(kind, other) for kind in kinds]
    types = [channel_type(name) if kind == "eeg" else kind for name, kind in zip(names, stated, strict=True)]
    return names, types, [volts_per(channel.findtext("unit")) for channel in described]


def _markers(stream: dict[str, Any], stamps: np.ndarray, sfreq: float) -> list[Marker]:
    times = np.asarray(stream["time_stamps"])
    beyond = times - times.clip(stamps[0], stamps[-1])
    samples = np.interp(times, stamps, np.arange(len(stamps))) + beyond * sfreq
    regular = float(stream["info"]["nominal_srate"][0]) > 0
    values = [row[0] if len(row) else "" for row in stream["time_series"]]
    if regular and values and not isinstance(values[0], str):  # A trigger line, not a list of events.
        return [Marker(sample_at(samples[at], 1), f"{values[at]:.15g}") for at, _ in onsets(np.array(values))]
    names = [value if isinstance(value, str) else f"{value:.15g}" for value in values]
    return [Marker(sample_at(sample, 1), name) for sample, name in zip(samples, names, strict=True) if name]
