"""The one module that knows the bytes of a message."""

import threading
from collections.abc import Mapping, Sequence
from typing import Any

import msgpack
import numpy as np

from brainloop import typed
from brainloop.errors import Malformed
from brainloop.messages import Message, Samples
from brainloop.messages.base import TYPES

VERSION = 1
MAX_FRAME_BYTES = 64 * 2**20
_DTYPES = {name: np.dtype(name) for name in ("<f4", "<f8")}
_packers = threading.local()


def topic_frame(topic: str) -> bytes:
    """ZeroMQ matches by prefix; the closing dot keeps `eeg.p1` from matching `eeg.p10`."""
    return f"{topic}.".encode() if topic else b""


def pack(value: Any) -> bytes:
    if not hasattr(_packers, "pack"):
        _packers.pack = msgpack.Packer(default=typed.plain).pack  # A new one allocates a large buffer.
    return _packers.pack(value)


def unpack(frame: bytes) -> dict[str, Any]:
    try:
        header = msgpack.unpackb(frame)
    except (ValueError, TypeError, msgpack.UnpackException) as error:
        raise Malformed(f"The header is not msgpack: {error or type(error).__name__}.") from error
    if not isinstance(header, dict):
        raise Malformed("The header must be a msgpack map.")
    return header


def encode(message: Message, sender: str, seq: int) -> list[bytes]:
    header = {**vars(message), "v": VERSION, "type": message.type, "sender": sender, "seq": seq}
    buffers = []
    if isinstance(message, Samples):
        data = header.pop("data")
        header["dtype"] = name = "<f4" if data.itemsize == 4 and data.dtype.kind == "f" else "<f8"
        header["shape"] = data.shape
        buffers.append((data if data.dtype is _DTYPES[name] else data.astype(name)).tobytes())
    frames = [topic_frame(message.topic), pack(header), *buffers]
    if max(map(len, frames)) > MAX_FRAME_BYTES:
        raise Malformed(f"This {message.type} message is over the limit of {MAX_FRAME_BYTES >> 20} MiB.")
    return frames


def decode(frames: Sequence[bytes]) -> Message | None:
    """The message, or None for a type that only a later release knows."""
    if len(frames) < 2:
        raise Malformed("A message needs a topic frame and a header frame.")
    header = unpack(frames[1])
    if header.get("v") != VERSION:
        raise Malformed(f"The protocol version is {header.get('v')!r:.20}; this release speaks {VERSION}.")
    for name in ("type", "sender", "seq"):
        if name not in header:
            raise Malformed(f"The header lacks the field {name!r}.")
    if isinstance(header["type"], str) and header["type"] not in TYPES:
        return None
    if header["type"] == Samples.type:
        header["data"] = _samples(header, frames[2:])
    message = from_fields(header)
    if frames[0] != topic_frame(message.topic):
        raise Malformed(f"This {message.type} message belongs on the topic `{message.topic}.`.")
    return message


def from_fields(fields: Mapping[str, Any]) -> Message:
    name = fields.get("type")
    if not isinstance(name, str) or name not in TYPES:
        raise Malformed(f"There is no message type {name!r:.40}.")
    return typed.build(TYPES[name], fields, name)


def _samples(header: dict[str, Any], buffers: Sequence[bytes]) -> np.ndarray:
    if len(buffers) != 1 or header.get("dtype") not in tuple(_DTYPES):
        raise Malformed(f"Samples need one buffer, and a dtype of {' or '.join(_DTYPES)}.")
    try:
        n_samples, n_channels = header["shape"]
        if type(n_samples) is not int or type(n_channels) is not int or n_samples < 1 or n_channels < 1:
            raise ValueError
        dtype = _DTYPES[header["dtype"]]
        if n_samples * n_channels * dtype.itemsize != len(buffers[0]):
            raise ValueError
        return np.ndarray((n_samples, n_channels), dtype, buffers[0])
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise Malformed(
            f"A buffer of {len(buffers[0])} bytes does not hold the shape {header.get('shape')!r:.40}."
        ) from error
