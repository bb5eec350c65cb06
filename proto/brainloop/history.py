"""What a publisher sent lately, so that a receiver can fill a gap."""

import time
from collections import deque
from typing import NamedTuple

KEEP_SECONDS = 120.0
KEEP_BYTES = 2**30
VIRTUAL_KEEP_BYTES = 16 * 2**20
"""In virtual time, two minutes on the wall can hold hours of EEG."""
BATCH_BYTES = 8 * 2**20
NOT_KEPT = ("request.", "reply.", "heartbeat.")


class _Sent(NamedTuple):
    at: float
    topic: str
    seq: int
    frames: list[bytes]


class History:
    def __init__(self) -> None:
        self._sent: deque[_Sent] = deque()
        self._bytes = 0
        self.keep_bytes = KEEP_BYTES

    def add(self, topic: str, seq: int, frames: list[bytes]) -> None:
        now = time.monotonic()
        if not topic.startswith(NOT_KEPT):
            self._sent.append(_Sent(now, topic, seq, frames))
            self._bytes += sum(map(len, frames))
        while self._sent and (self._sent[0].at < now - KEEP_SECONDS or self._bytes > self.keep_bytes):
            self._bytes -= sum(map(len, self._sent.popleft().frames))

    def batch(self, topic: str, after: int) -> list[list[bytes]]:
        """The oldest messages after a sequence number, as many as fit in a reply."""
        batch, size = [], 0
        for sent in self._sent.copy():
            if sent.topic == topic and sent.seq > after and size < BATCH_BYTES:
                batch.append(sent.frames)
                size += sum(map(len, sent.frames))
        return batch
