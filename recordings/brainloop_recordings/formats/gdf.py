"""GDF 1 and 2."""

import math
import struct
from pathlib import Path
from typing import NamedTuple

import numpy as np

from brainloop.text import decode_text
from brainloop_recordings.options import Options
from brainloop_recordings.recording import Marker, Recording, Unreadable, channel_type, cut_short, damaged
from brainloop_recordings.units import to_volts, volts_per

BLOCK = 256
_DTYPES = {1: "i1", 2: "u1", 3: "<i2", 4: "<u2", 5: "<i4", 6: "<u4", 7: "<i8", 8: "<u8", 16: "<f4", 17: "<f8"}
_INT24, _UINT24 = 279, 535
_VOLTS_BY_CODE = {4256: 1.0, 4274: 1e-3, 4275: 1e-6, 4276: 1e-9}
_DESCRIPTIONS_TAG = 1


class _Channel(NamedTuple):
    name: str
    volts: float | None
    gain: float
    offset: float
    per_record: int
    kind: int

    @property
    def width(self) -> int:
        return self.per_record * (np.dtype(_DTYPES[self.kind]).itemsize if self.kind in _DTYPES else 3)


def read(path: Path, options: Options) -> Recording:
    content = path.read_bytes()
    if len(content) < BLOCK:
        raise cut_short(BLOCK, len(content))
    try:
        version = float(content[4:8])
    except ValueError:
        raise damaged("its version is not a number") from None
    old = version < 1.9
    header_size = struct.unpack_from("<q", content, 184)[0] if old else _u16(content, 184) * BLOCK
    n_records, numerator, denominator, n_channels = struct.unpack_from("<qIIH", content, 236)
    seconds = struct.unpack_from("<d", content, 244)[0] if version >= 2.21 else numerator / (denominator or math.nan)
    if header_size < BLOCK * (n_channels + 1) or not n_channels or not 0 < seconds < math.inf:
        raise damaged(f"its header of {header_size} bytes gives {n_channels} channels and records of {seconds:g} s")
    if header_size > len(content):
        raise cut_short(header_size, len(content))
    channels = _channels(content, n_channels, old)
    record_size = sum(channel.width for channel in channels)
    if not record_size:
        raise damaged("its records hold no samples")
    unfinished = n_records < 0  # The writer never came back to fill it in.
    n_records = (len(content) - header_size) // record_size if unfinished else n_records
    end = header_size + n_records * record_size
    if end > len(content) or not n_records:
        raise cut_short(max(end, header_size + record_size), len(content))
    per_record = max(channel.per_record for channel in channels)
    notes = ["It was never closed, so it has no events."] if unfinished else []
    records = np.frombuffer(content, np.uint8, end - header_size, header_size).reshape(n_records, record_size)
    data = _samples(records, channels, per_record)
    channels = [channel for channel in channels if channel.per_record]
    names = [channel.name for channel in channels]
    data = to_volts(data, [channel.volts for channel in channels], options.unit, notes)
    sfreq = per_record / seconds
    descriptions = [] if old else _descriptions(content[BLOCK * (n_channels + 1) : header_size])
    markers = [] if unfinished else _events(content, end, version, sfreq, descriptions)
    return Recording(str(path), data, sfreq, names, [channel_type(name) for name in names], markers, notes=notes)


def _u16(content: bytes, offset: int) -> int:
    return int.from_bytes(content[offset : offset + 2], "little")


def _text(field: bytes) -> str:
    return decode_text(field.partition(b"\0")[0]).strip()


def _channels(content: bytes, count: int, old: bool) -> list[_Channel]:
    def column(offset: int, dtype: str) -> list:
        return np.frombuffer(content, dtype, count, BLOCK + offset * count).tolist()

    limits = [column(104, "<f8"), column(112, "<f8"), *(column(at, "<i8" if old else "<f8") for at in (120, 128))]
    units = column(96, "S8" if old else "S6")
    codes = [0] * count if old else column(102, "<u2")
    channels = []
    for label, unit, code, per_record, kind, low, high, digital_low, digital_high in zip(
        column(0, "S16"), units, codes, column(216, "<u4"), column(220, "<u4"), *limits, strict=True
    ):
        if kind not in (*_DTYPES, _INT24, _UINT24):
            raise Unreadable(f"has samples of GDF type {kind}, which is not supported. Export it as float or integer.")
        # OpenViBE leaves both ranges empty for a flat channel.
        gain = (high - low) / (digital_high - digital_low) if digital_high != digital_low else 1.0
        offset = low - gain * digital_low
        if not math.isfinite(offset):
            raise damaged(f"the range of channel {_text(label)!r} is not a number")
        volts = _VOLTS_BY_CODE.get(code) or volts_per(_text(unit))
        channels.append(_Channel(_text(label), volts, gain, offset, per_record, kind))
    return channels


def _samples(records: np.ndarray, channels: list[_Channel], per_record: int) -> np.ndarray:
    """A slower channel holds each of its values."""
    data = np.empty((len(records) * per_record, sum(channel.per_record > 0 for channel in channels)))
    start = 0
    for column, channel in enumerate(channel for channel in channels if channel.per_record):
        raw = np.ascontiguousarray(records[:, start : start + channel.width])
        start += channel.width
        if channel.kind in _DTYPES:
            values = raw.view(_DTYPES[channel.kind])
        else:
            values = raw.reshape(len(raw), -1, 3) @ np.array([1, 2**8, 2**16])
            values = values - (values >> 23 << 24) if channel.kind == _INT24 else values
        if channel.per_record != per_record:
            values = values[:, np.arange(per_record) * channel.per_record // per_record]
        with np.errstate(all="ignore"):
            data[:, column] = values.ravel().astype(float) * channel.gain + channel.offset
    return data


def _descriptions(tags: bytes) -> list[str]:
    """The file's own names for the codes from 1 on."""
    start = 0
    while start + 4 <= len(tags) and tags[start]:
        end = start + 4 + int.from_bytes(tags[start + 1 : start + 4], "little")
        if tags[start] == _DESCRIPTIONS_TAG:
            return [_text(name) for name in tags[start + 4 : end].strip(b"\0").split(b"\0")]
        start = end
    return []


def _events(content: bytes, start: int, version: float, sfreq: float, descriptions: list[str]) -> list[Marker]:
    if not content[start : start + 8].strip(b"\0"):
        return []
    if start + 8 > len(content):
        raise cut_short(start + 8, len(content))
    mode, short = content[start], int.from_bytes(content[start + 1 : start + 4], "little")
    rate: float
    if version < 1.94:
        rate, count = short, struct.unpack_from("<I", content, start + 4)[0]
    else:
        rate, count = struct.unpack_from("<f", content, start + 4)[0], short
    if mode not in (1, 3, 5, 7):
        raise damaged("its event table is not where the header says")
    start += 8
    if (end := start + count * (12 if mode & 2 else 6)) > len(content):
        raise cut_short(end, len(content))
    # The table's rate is rounded, where it is the signal's own.
    rate = rate if 0 < rate < math.inf and abs(rate - sfreq) >= 1 else sfreq
    positions = np.frombuffer(content, "<u4", count, start).tolist()
    codes = np.frombuffer(content, "<u2", count, start + 4 * count).tolist()
    lengths = np.frombuffer(content, "<u4", count, start + 8 * count).tolist() if mode & 2 else [0] * count
    names = {code: name for code, name in enumerate(descriptions, start=1) if name}
    return [
        Marker(max(position - 1, 0) * (sfreq / rate), names.get(code, str(code)), length / rate)
        for position, code, length in zip(positions, codes, lengths, strict=True)
    ]
