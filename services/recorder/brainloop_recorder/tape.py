"""One run's file: only ever appended to, and synced twice a second."""

import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from brainloop import typed
from brainloop.messages import Samples, Stream
from brainloop_recordings import journal
from brainloop_recordings.xdf_chunks import BOUNDARY, Tag, chunk

SYNC_SECONDS = 0.5
BOUNDARY_SECONDS = 10.0
Positions = dict[tuple[str, str], int]
"""The last sequence number of each sender and topic."""


class Tape:
    """A write that fails raises OSError and leaves the file as it was."""

    def __init__(self, path: Path, create: bool, on_error: Callable[[OSError], None]) -> None:
        self.path = path
        self.size = 0
        self.positions: Positions = {}
        self.streams: dict[str, Stream] = {}
        self.gaps = 0
        self._encoder = journal.Encoder()
        self._senders: dict[str, str] = {}
        self._boundary_due = 0.0
        self._file = path.open("xb" if create else "r+b", buffering=0)
        self._closing = threading.Event()
        self._syncer = threading.Thread(target=self._sync, args=(on_error,), name="sync", daemon=True)
        self._syncer.start()

    def begin(self, about: dict[str, Any]) -> None:
        self._append(lambda: journal.file_header(about))
        os.fsync(self._file.fileno())
        for folder in self.path.parents[:3]:  # Or a power cut could lose the file's name.
            with suppress(OSError):
                handle = os.open(folder, os.O_RDONLY)
                try:
                    os.fsync(handle)
                finally:
                    os.close(handle)

    def recover(self) -> None:
        """Learn what the file has, and drop an entry that was being written."""
        with self.path.open("rb") as file:
            reader, latest = journal.Reader(file, signals=False), None
            for entry in reader:
                if latest is not None:
                    self._remember(latest)
                latest, whole = entry, reader.whole
        # An event is whole only once its marker has followed.
        if latest is not None and (isinstance(latest, Samples) or latest["type"] != "event" or reader.whole > whole):
            self._remember(latest)
        self._encoder.streams, self.size = reader.streams, reader.whole
        self._file.truncate(self.size)

    def write(self, fields: dict[str, Any], now: float) -> None:
        self._append(lambda: self._encoder.message(fields, now))
        self._remember(fields)

    def write_samples(self, block: Samples, stream: Stream) -> None:
        if self._senders.get(block.topic) != block.sender:
            self.write_position(block.sender, block.topic, block.seq - 1, block.time)
            self._senders[block.topic] = block.sender
        self._append(lambda: self._encoder.samples(block, stream.sfreq, stream.ch_names))
        self._remember(block)

    def write_position(self, sender: str, topic: str, seq: int, now: float) -> None:
        self.write({"type": "position", "topic": "recorder", "sender": sender, "of": topic, "seq": seq}, now)

    def write_gap(self, sender: str, topic: str, first: int, last: int, now: float) -> None:
        self.write(
            {"type": "gap", "topic": "recorder", "sender": sender, "of": topic, "first": first, "seq": last}, now
        )

    def close(self) -> None:
        self._closing.set()
        self._syncer.join()
        self._file.close()

    def _remember(self, entry: journal.Entry) -> None:
        if isinstance(entry, Samples):
            self.positions[entry.sender, entry.topic] = entry.seq
            return
        if "seq" in entry:
            self.positions[entry["sender"], entry["of" if entry["topic"] == "recorder" else "topic"]] = entry["seq"]
        if entry["type"] == Stream.type:
            self.streams[entry["stream"]] = typed.build(Stream, entry, "stream")
        self.gaps += entry["type"] == "gap"

    def _append(self, encode: Callable[[], bytes]) -> None:
        declared = self._encoder.streams
        try:
            content = encode()
            if self.size and time.monotonic() >= self._boundary_due:
                self._boundary_due = time.monotonic() + BOUNDARY_SECONDS
                content = chunk(Tag.BOUNDARY, BOUNDARY) + content
            self._file.seek(self.size)
            rest = memoryview(content)
            while rest:
                rest = rest[self._file.write(rest) :]
        except BaseException:
            self._encoder.streams = declared
            with suppress(OSError):
                self._file.truncate(self.size)
            raise
        self.size += len(content)

    def _sync(self, on_error: Callable[[OSError], None]) -> None:
        """In a thread of its own, so that a slow disk never holds up the messages."""
        closing = False
        while not closing:
            closing = self._closing.wait(SYNC_SECONDS)
            try:
                os.fsync(self._file.fileno())
            except OSError as error:
                on_error(error)
