"""Reads the OpenBCI Cyton's packets from a stream of bytes that has no checksum."""

from collections.abc import Iterator

PACKET_BYTES = 33
HEADER = 0xA0


class Packets:
    """Yields each sample's number, which jumps over lost packets, with its counts and three auxiliary values."""

    def __init__(self, daisy: bool) -> None:
        self._daisy = daisy
        self._buffer = bytearray()
        self._in_step = False
        self._count: int | None = None
        self._half: tuple[int, list[int]] | None = None

    def add(self, data: bytes) -> Iterator[tuple[int, list[int]]]:
        for packet in self._split(data):
            counter = packet[1]
            count = self._count = (
                counter if self._count is None else self._count + 1 + (counter - self._count - 1) % 256
            )
            values = [int.from_bytes(packet[at : at + 3], signed=True) for at in range(2, 26, 3)]
            auxiliary = [int.from_bytes(packet[at : at + 2], signed=True) for at in range(26, 32, 2)]
            if not self._daisy:
                yield count, values + auxiliary
            elif count % 2:
                self._half = (count, values)
            elif self._half is not None and self._half[0] == count - 1:
                yield count // 2, self._half[1] + values + auxiliary

    def _split(self, data: bytes) -> Iterator[bytes]:
        buffer = self._buffer
        buffer += data
        while len(buffer) >= PACKET_BYTES:
            expected = self._in_step and self._count is not None and buffer[1] == (self._count + 1) % 256
            if not self._framed(0):
                good = False
            elif expected:
                # A packet that lost bytes ends inside the next one, where a footer can turn up by chance.
                good = len(buffer) == PACKET_BYTES or buffer[PACKET_BYTES] == HEADER
            elif len(buffer) < 2 * PACKET_BYTES:
                return
            else:  # Garbage can look like one packet, but hardly like two in a row.
                good = self._framed(PACKET_BYTES) and buffer[PACKET_BYTES + 1] == (buffer[1] + 1) % 256
            self._in_step = good
            if good:
                yield bytes(buffer[:PACKET_BYTES])
            del buffer[: PACKET_BYTES if good else 1]

    def _framed(self, at: int) -> bool:
        return self._buffer[at] == HEADER and self._buffer[at + PACKET_BYTES - 1] & 0xF0 == 0xC0
