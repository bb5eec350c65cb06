"""The bytes of XDF: making chunks, and finding the whole ones in a file that may be cut or damaged."""

import os
import struct
from collections.abc import Iterator
from enum import IntEnum
from typing import BinaryIO, NamedTuple
from xml.etree import ElementTree

import numpy as np

from brainloop_recordings.recording import damaged

MAGIC = b"XDF:"
BOUNDARY = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")
DTYPES = {"float32": "<f4", "double64": "<f8", "int8": "i1", "int16": "<i2", "int32": "<i4", "int64": "<i8"}
_SCAN_BYTES = 2**20


class Tag(IntEnum):
    FILE_HEADER = 1
    STREAM_HEADER = 2
    SAMPLES = 3
    CLOCK_OFFSET = 4
    BOUNDARY = 5
    STREAM_FOOTER = 6


_OF_A_STREAM = (Tag.STREAM_HEADER, Tag.SAMPLES, Tag.CLOCK_OFFSET, Tag.STREAM_FOOTER)


class Chunk(NamedTuple):
    tag: int
    stream: int | None
    start: int
    """Of the content, after the stream's id."""
    end: int


class Walk:
    """The whole chunks of a file, in order. After damage it goes on from the next boundary."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self.size = os.fstat(file.fileno()).st_size
        self.skipped = 0
        """Bytes in no whole chunk, so far."""

    def __iter__(self) -> Iterator[Chunk]:
        position = len(MAGIC)
        while position < self.size:
            if found := self._chunk_at(position):
                yield found
                position = found.end
            else:
                resumed = self._after_boundary(position)
                self.skipped += resumed - position
                position = resumed

    def content(self, found: Chunk) -> bytes:
        return self._read(found.start, found.end - found.start)

    def _read(self, position: int, count: int) -> bytes:
        self._file.seek(position)
        return self._file.read(count)

    def _chunk_at(self, position: int) -> Chunk | None:
        head = self._read(position, 15)
        try:
            length, at = read_varlen(head, 0)
        except ValueError:
            return None
        tag = int.from_bytes(head[at : at + 2], "little")
        prefix = 6 if tag in _OF_A_STREAM else 2
        if length < prefix or position + at + length > self.size:
            return None
        stream = int.from_bytes(head[at + 2 : at + 6], "little") if tag in _OF_A_STREAM else None
        return Chunk(tag, stream, position + at + prefix, position + at + length)

    def _after_boundary(self, position: int) -> int:
        for start in range(position, self.size, _SCAN_BYTES):
            if (found := self._read(start, _SCAN_BYTES + len(BOUNDARY)).find(BOUNDARY)) >= 0:
                return min(start + found + len(BOUNDARY), self.size)
        return self.size


def varlen(number: int) -> bytes:
    width = 1 if number < 2**8 else 4 if number < 2**32 else 8
    return bytes([width]) + number.to_bytes(width, "little")


def read_varlen(content: bytes, position: int) -> tuple[int, int]:
    """The number, and the position after it."""
    width = content[position] if position < len(content) else 0
    end = position + 1 + width
    if width not in (1, 4, 8) or end > len(content):
        raise ValueError("a length is cut short or malformed")
    return int.from_bytes(content[position + 1 : end], "little"), end


def chunk(tag: int, content: bytes, stream: int | None = None) -> bytes:
    prefix = struct.pack("<H", tag) + (b"" if stream is None else struct.pack("<I", stream))
    return b"".join([varlen(len(prefix) + len(content)), prefix, content])


def numbers_chunk(stream: int, stamps: np.ndarray, values: np.ndarray) -> bytes:
    rows = np.empty(len(values), _stamped(values.dtype.newbyteorder("<"), values.shape[1]))
    rows["flag"], rows["stamp"], rows["values"] = 8, stamps, values
    return chunk(Tag.SAMPLES, varlen(len(rows)) + rows.tobytes(), stream)


def text_chunk(stream: int, stamp: float, text: str) -> bytes:
    encoded = text.encode()
    return chunk(Tag.SAMPLES, varlen(1) + struct.pack("<Bd", 8, stamp) + varlen(len(encoded)) + encoded, stream)


def read_numbers(content: bytes, dtype: str, n_channels: int) -> np.ndarray:
    """The values of what `numbers_chunk` wrote."""
    count, start = read_varlen(content, 0)
    row = _stamped(np.dtype(dtype), n_channels)
    if count * row.itemsize != len(content) - start:
        raise ValueError("a chunk does not hold the samples that it claims")
    return np.frombuffer(content, row, count, start)["values"]


def read_text(content: bytes) -> bytes:
    """The text of what `text_chunk` wrote."""
    return content[read_varlen(content, len(varlen(1)) + 9)[1] :]


def parse_xml(content: bytes) -> ElementTree.Element:
    try:
        return ElementTree.fromstring(content.decode(errors="replace"))
    except (ElementTree.ParseError, ValueError) as error:
        raise damaged(f"one of its headers is not XML ({error})") from None


def _stamped(dtype: np.dtype, n_channels: int) -> np.dtype:
    return np.dtype([("flag", "u1"), ("stamp", "<f8"), ("values", dtype, (n_channels,))])
