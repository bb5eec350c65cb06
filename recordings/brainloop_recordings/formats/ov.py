"""OpenViBE's .ov: EBML whose identifiers are up to ten bytes long."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from brainloop.settings import unknown
from brainloop.text import decode_text
from brainloop_recordings.options import Options
from brainloop_recordings.recording import (
    Marker,
    Recording,
    Unreadable,
    channel_type,
    damaged,
    events_only,
    sample_at,
)
from brainloop_recordings.units import to_volts

FILE_HEADER, COMPRESSION, STREAM_TYPE = 0xF59505AB3684C8D8, 0x40358769166380D1, 0x732EC1D1FE904087
CHUNK, STREAM_INDEX, START, CONTENT = 0x2E60AD1887A29BDF, 0x30A56D8AB9C12238, 0x093E6A0AC5A9467B, 0x8D4B0BE87051265C
HEADER, SIGNAL, RATE = 0x002B395F108ADFAE, 0x007855DE3748D375, 0x00141C430C37006B
MATRIX, DIMENSION, SIZE, LABEL = 0x0072F5607ED2CBED, 0x0000E3C03A7D5141, 0x001302F736D8438A, 0x00153E40190227E0
BUFFER, BUFFER_MATRIX, VALUES = 0x00CF210102375310, 0x0012066308FBC165, 0x00B18C10427D098C
STIMULATION_SET, STIMULATION = 0x006DEABE7FC05A20, 0x0016EAC629FBCAA1
CODE, DATE, DURATION = 0x006FA5DB4BAC31E9, 0x00B866D814DA5374, 0x14EE055F87FBCC9C
SIGNAL_STREAM, UNITS_STREAM = 0x5BA36127195FEAE1, 0x6AB26B810F8C02F3
SECOND = 2**32
MAX_GAP_SECONDS = 3600
_VOLT = 4256
_FACTORS = {0: 1.0, 0x10003: 1e-3, 0x10006: 1e-6, 0x10009: 1e-9}


class _Cut(Exception):
    """A node runs past the end of what holds it."""


@dataclass
class _Stream:
    kind: int
    header: memoryview | None = None
    buffers: list[tuple[float, memoryview]] = field(default_factory=list)


def read(path: Path, options: Options) -> Recording:
    try:
        return _parse(str(path), memoryview(path.read_bytes()), options)
    except _Cut:
        raise damaged("a part of it is longer than the chunk that holds it") from None


def _parse(name: str, content: memoryview, options: Options) -> Recording:
    streams: list[_Stream] = []
    events: list[tuple[float, str, float]] = []
    notes = []
    chunks = []
    try:
        for node in _nodes(content):
            chunks.append(node)
    except _Cut:
        notes.append("It is cut short, and is read up to its last whole chunk.")
    for identifier, body in chunks:
        if identifier == FILE_HEADER:
            if _number(body, COMPRESSION):
                raise Unreadable("is compressed. Save it again without compression.")
            streams = [_Stream(int.from_bytes(kind)) for kind in _find(body, STREAM_TYPE)]
        elif identifier == CHUNK:
            _add_chunk(body, streams, events)
    signals = {str(at): stream for at, stream in enumerate(streams) if stream.kind == SIGNAL_STREAM and stream.buffers}
    if not signals:
        if notes or not streams:
            raise Unreadable("is cut short before its first samples. Copy it again.")
        return events_only(name, [Marker(*event) for event in events])
    if options.stream is not None and options.stream not in signals:
        raise unknown(f"signal in {name} with the number", options.stream, signals)
    if options.stream is None and len(signals) > 1:
        notes.append(f"The first of its signals is read. For another, set `stream` to one of {', '.join(signals)}.")
    signal = signals[options.stream or next(iter(signals))]
    sfreq, names, data = _signal(signal, notes)
    data = to_volts(data, _units(streams, len(names)), options.unit, notes)
    origin = signal.buffers[0][0]
    markers = [Marker(sample_at(date - origin, sfreq), code, duration) for date, code, duration in events]
    return Recording(name, data, sfreq, names, [channel_type(name) for name in names], markers, notes=notes)


def _add_chunk(chunk: memoryview, streams: list[_Stream], events: list[tuple[float, str, float]]) -> None:
    index = _number(chunk, STREAM_INDEX)
    if index >= len(streams):
        raise damaged(f"a chunk belongs to stream {index}, which the file does not declare")
    stream = streams[index]
    for content in _find(chunk, CONTENT):
        stream.header = next(_find(content, HEADER), stream.header)
        for values in _find(content, BUFFER, BUFFER_MATRIX, VALUES):
            stream.buffers.append((_number(chunk, START) / SECOND, values))
        for event in _find(content, BUFFER, STIMULATION_SET, STIMULATION):
            events.append((_number(event, DATE) / SECOND, str(_number(event, CODE)), _number(event, DURATION) / SECOND))


def _signal(stream: _Stream, notes: list[str]) -> tuple[float, list[str], np.ndarray]:
    dimensions = list(_find(stream.header, MATRIX, DIMENSION)) if stream.header else []
    if stream.header is None or len(dimensions) != 2 or not (sfreq := _number(stream.header, SIGNAL, RATE)):
        raise damaged("its signal has no header with a rate and channels")
    n_channels, per_block = (_number(dimension, SIZE) for dimension in dimensions)
    if not n_channels * per_block or any(len(values) != 8 * n_channels * per_block for _, values in stream.buffers):
        raise damaged(f"its header claims blocks of {n_channels} by {per_block} values, which it does not hold")
    labels = [decode_text(bytes(label)).strip() for label in _find(dimensions[0], LABEL)]
    blocks, previous = [], stream.buffers[0][0] - per_block / sfreq
    lost = 0
    for start, values in stream.buffers:
        # Events keep their dates, so the time between two blocks that do not touch must be kept too.
        if (gap := round((start - previous) * sfreq) - per_block) > 1:
            lost += gap
            if lost > MAX_GAP_SECONDS * min(sfreq, 10_000):
                raise damaged("its blocks lie over an hour apart")
            blocks.append(np.full((gap, n_channels), np.nan))
        blocks.append(np.frombuffer(values, "<f8").reshape(n_channels, per_block).T)
        previous = start
    if lost:
        notes.append(f"{lost} samples are missing between its blocks, and are read as NaN.")
    return float(sfreq), (labels + [""] * n_channels)[:n_channels], np.vstack(blocks)


def _units(streams: list[_Stream], n_channels: int) -> list[float | None]:
    for stream in streams:
        if stream.kind == UNITS_STREAM and stream.buffers and len(stream.buffers[0][1]) == 16 * n_channels:
            pairs = np.frombuffer(stream.buffers[0][1], "<f8").reshape(n_channels, 2).tolist()
            return [_FACTORS.get(factor) if unit == _VOLT else None for unit, factor in pairs]
    return [None] * n_channels


def _nodes(content: memoryview) -> Iterator[tuple[int, memoryview]]:
    position = 0
    while position < len(content):
        identifier, position = _vint(content, position)
        size, position = _vint(content, position)
        if position + size > len(content):
            raise _Cut
        yield identifier, content[position : position + size]
        position += size


def _vint(content: memoryview, position: int) -> tuple[int, int]:
    head = int.from_bytes(bytes(content[position : position + 2]).ljust(2, b"\0"))
    length = 17 - head.bit_length()
    if length > 10 or position + length > len(content):
        raise _Cut
    return int.from_bytes(content[position : position + length]) % 2 ** (7 * length), position + length


def _find(content: memoryview, first: int, *rest: int) -> Iterator[memoryview]:
    for identifier, body in _nodes(content):
        if identifier == first:
            yield from _find(body, *rest) if rest else [body]


def _number(content: memoryview, *path: int) -> int:
    return int.from_bytes(next(_find(content, *path), b"")[:8])
