"""A recorded run: every message in the order of its arrival, as XDF. docs/files.md gives the layout."""

import base64
import json
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple
from xml.sax.saxutils import escape

import numpy as np

from brainloop import typed
from brainloop.errors import BrainloopError
from brainloop.messages import Samples
from brainloop_recordings import xdf_chunks as xdf
from brainloop_recordings.recording import Unreadable
from brainloop_recordings.xdf_chunks import Tag

FORMAT = 1
BLOCK_COLUMNS = ["index", "count", "time", "period", "raw_time", "seq"]
MAX_HEADER_BYTES = 2**16
Entry = Samples | dict[str, Any]
"""Anything but samples is a message's fields, with its `type` and `topic`."""


class Key(NamedTuple):
    """What sets one XDF stream apart."""

    name: str
    type: str
    format: str = "string"
    n_channels: int = 1


def file_header(about: dict[str, Any]) -> bytes:
    """`about` is what a list of recordings shows. JSON keeps any text legal in XML."""
    own = escape(json.dumps({"format": FORMAT, **about}))
    xml = f'<?xml version="1.0"?><info><version>1.0</version><brainloop>{own}</brainloop></info>'
    return xdf.MAGIC + xdf.chunk(Tag.FILE_HEADER, xml.encode())


def about(path: Path) -> dict[str, Any] | None:
    """What `file_header` was given, or None for any other file."""
    with path.open("rb") as file:
        head = file.read(MAX_HEADER_BYTES)
    try:
        length, start = xdf.read_varlen(head, len(xdf.MAGIC))
        fields = json.loads(xdf.parse_xml(head[start + 2 : start + length]).findtext("brainloop", ""))
    except (ValueError, Unreadable, RecursionError):
        return None
    return fields if head.startswith(xdf.MAGIC) and isinstance(fields, dict) else None


class Encoder:
    """Turns entries into chunks. Each result is to be appended whole; if one is not, `streams` must be put back."""

    def __init__(self) -> None:
        self.streams: dict[Key, int] = {}

    def message(self, fields: dict[str, Any], now: float) -> bytes:
        text = json.dumps(fields, default=_plain, skipkeys=True, separators=(",", ":"))
        chunks = self._text(Key(fields["topic"], "Messages"), now, text)
        if fields["type"] == "event":
            chunks += self._text(Key(f"markers.{fields['stream']}", "Markers"), fields["time"], str(fields["code"]))
        return chunks

    def samples(self, block: Samples, sfreq: float, ch_names: list[str]) -> bytes:
        row = np.array([[block.index, len(block.data), block.time, block.period, block.raw_time, block.seq]], float)
        times = Key(f"blocks.{block.stream}", "Timing", "double64", len(BLOCK_COLUMNS))
        kind = "float32" if block.data.dtype == np.float32 else "double64"
        signal = Key(block.topic, "EEG", kind, len(ch_names))
        headers = self._declare(times, block.time, 0, BLOCK_COLUMNS) + self._declare(
            signal, block.time, sfreq, ch_names
        )
        stamps = block.time + np.arange(len(block.data)) * block.period
        return (
            headers
            + xdf.numbers_chunk(self.streams[times], stamps[:1], row)
            + xdf.numbers_chunk(self.streams[signal], stamps, block.data)
        )

    def _text(self, key: Key, stamp: float, text: str) -> bytes:
        return self._declare(key, stamp, 0, [key.name]) + xdf.text_chunk(self.streams[key], stamp, text)

    def _declare(self, key: Key, now: float, sfreq: float, labels: list[str]) -> bytes:
        if key in self.streams:
            return b""
        number = len(self.streams) + 1
        self.streams = self.streams | {key: number}
        kind = "<type>EEG</type><unit>volts</unit>" if key.type == "EEG" else ""
        channels = "".join(f"<channel><label>{_xml_text(label)}</label>{kind}</channel>" for label in labels)
        xml = (
            f'<?xml version="1.0"?><info><name>{key.name}</name><type>{key.type}</type>'
            f"<channel_count>{key.n_channels}</channel_count><nominal_srate>{float(sfreq)!r}</nominal_srate>"
            f"<channel_format>{key.format}</channel_format><desc><channels>{channels}</channels>"
            # The stamps are already corrected, and a straight line through them would hide gaps.
            "<synchronization><can_drop_samples>true</can_drop_samples></synchronization></desc></info>"
        )
        no_offset = xdf.chunk(Tag.CLOCK_OFFSET, struct.pack("<dd", now, 0.0), number)
        return xdf.chunk(Tag.STREAM_HEADER, xml.encode(), number) + no_offset


class Reader:
    """The entries of a file, as far as they are whole. Without `signals`, samples have their length and no channels."""

    def __init__(self, file: BinaryIO, signals: bool = True) -> None:
        self.walk = xdf.Walk(file)
        self.streams: dict[Key, int] = {}
        self.whole = 0
        """Where the last complete entry ends."""
        self.broken = 0
        """Chunks that make no sense."""
        self._signals = signals
        self._keys: dict[int | None, Key] = {}
        self._senders: dict[str, str] = {}
        self._block: tuple[int, list[float]] | None = None

    def __iter__(self) -> Iterator[Entry]:
        for found in self.walk:
            try:
                entry = self._entry(found)
            except (ValueError, KeyError, TypeError, OverflowError, RecursionError, Unreadable, BrainloopError):
                self.broken += 1
                continue
            if entry is not None:
                yield entry

    def _entry(self, found: xdf.Chunk) -> Entry | None:
        if found.tag == Tag.FILE_HEADER:
            self.whole = found.end
        elif found.tag == Tag.STREAM_HEADER:
            info = xdf.parse_xml(self.walk.content(found))
            name, kind, form, count = (
                info.findtext(field, "") for field in ("name", "type", "channel_format", "channel_count")
            )
            self._keys[found.stream] = Key(name, kind, form, int(count))
        elif found.tag == Tag.SAMPLES:
            key = self._keys[found.stream]
            if key.type == "Timing":
                (row,) = xdf.read_numbers(self.walk.content(found), "<f8", len(BLOCK_COLUMNS))
                self._block = (found.end, row.tolist())
            elif key.type == "EEG":
                return self._samples(found, key)
            elif key.type == "Messages":
                return self._message(found)
            else:
                self._commit(found)
        return None

    def _commit(self, found: xdf.Chunk) -> None:
        self.whole = found.end
        if len(self.streams) < len(self._keys):
            self.streams = {key: number or 0 for number, key in self._keys.items()}

    def _message(self, found: xdf.Chunk) -> dict[str, Any]:
        fields = json.loads(xdf.read_text(self.walk.content(found)), object_hook=_unplain)
        if fields["type"] == "position":
            self._senders[fields["of"]] = fields["sender"]
        if fields["type"] != "event":  # Its marker is still to come.
            self._commit(found)
        return fields

    def _samples(self, found: xdf.Chunk, key: Key) -> Samples:
        block, self._block = self._block, None
        if block is None or found.start - block[0] > 15:
            raise ValueError("samples without their times")
        index, count, time, period, raw_time, seq = block[1]
        if not 0 < count * key.n_channels <= found.end - found.start:
            raise ValueError("a chunk does not hold the samples that it claims")
        dtype = xdf.DTYPES[key.format]
        data = np.empty((int(count), 0), dtype)
        if self._signals:
            data = xdf.read_numbers(self.walk.content(found), dtype, key.n_channels).reshape(int(count), key.n_channels)
        samples = Samples(
            stream=key.name.removeprefix("eeg."),
            index=int(index),
            time=time,
            period=period,
            raw_time=raw_time,
            data=data,
            sender=self._senders.get(key.name, ""),
            seq=int(seq),
        )
        self._commit(found)
        return samples


def check_format(fields: dict[str, Any]) -> None:
    if fields.get("format") != FORMAT:
        raise Unreadable(
            f"has format {fields.get('format')!r:.20}, and this release reads {FORMAT}. Upgrade brainloop."
        )


def _plain(value: Any) -> Any:
    if isinstance(value, bytes):
        return {"$base64": base64.b64encode(value).decode()}
    return typed.plain(value)


def _unplain(fields: dict[str, Any]) -> Any:
    try:
        return base64.b64decode(fields["$base64"], validate=True) if list(fields) == ["$base64"] else fields
    except (ValueError, TypeError):
        return fields


def _xml_text(text: str) -> str:
    return escape("".join(letter if letter.isprintable() else "\N{REPLACEMENT CHARACTER}" for letter in text))
