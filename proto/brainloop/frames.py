"""Whole messages on a ZeroMQ socket. pyzmq's own multipart calls cost several times as much, on every hop."""

from collections.abc import Sequence
from typing import Any

import zmq
from zmq.backend import Socket, zmq_poll

_MORE, _NO_WAIT, _READABLE = int(zmq.SNDMORE), int(zmq.DONTWAIT), int(zmq.POLLIN)
_send: Any = Socket.send
_receive: Any = Socket.recv


def send(socket: zmq.Socket, frames: Sequence[Any]) -> None:
    """Raises zmq.Again rather than wait."""
    for frame in frames[:-1]:
        _send(socket, frame, _NO_WAIT | _MORE)
    _send(socket, frames[-1], _NO_WAIT)


def receive(socket: zmq.Socket) -> list[zmq.Frame]:
    frames = [_receive(socket, 0, False)]
    while frames[-1].more:
        frames.append(_receive(socket, 0, False))
    return frames


def readable(sockets: Sequence[zmq.Socket], milliseconds: int) -> list[zmq.Socket]:
    """Waits for the first message, and for ever with -1."""
    return [socket for socket, _ in zmq_poll([(socket, _READABLE) for socket in sockets], milliseconds)]
