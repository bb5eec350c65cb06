"""Forwards every message to its subscribers, in one order for all, and tells the time."""

import threading
import time

import zmq

from brainloop import wire
from brainloop.client import QUEUE_MESSAGES
from brainloop.config import Config
from brainloop.errors import BrainloopError, Malformed

_SUBSCRIBE_TO_SYNC = b"\x01sync."


class Broker:
    def __init__(self, config: Config) -> None:
        self._context: zmq.Context = zmq.Context()
        try:
            self._clock = self._bind(zmq.ROUTER, config.bus.clock)
            self._in = self._bind(zmq.PULL, config.bus.publish)
            self._out = self._bind(zmq.XPUB, config.bus.subscribe)
        except BrainloopError:
            self._context.destroy(linger=0)
            raise

    def serve(self, stopping: threading.Event) -> None:
        handlers = {self._clock: self._tell_time, self._in: self._forward, self._out: self._confirm}
        poller = zmq.Poller()
        for socket in handlers:
            poller.register(socket, zmq.POLLIN)
        while not stopping.is_set():
            for socket, _ in poller.poll(250):
                handlers[socket]()
        self._context.destroy(linger=0)

    def _forward(self) -> None:
        self._out.send_multipart(self._in.recv_multipart(copy=False), copy=False)

    def _confirm(self) -> None:
        # Subscriptions arrive in order, so the ones before this are in force.
        subscription = self._out.recv_multipart()[0]
        if subscription.startswith(_SUBSCRIBE_TO_SYNC):
            self._out.send_multipart([subscription[1:], wire.pack({"v": wire.VERSION, "type": "sync"})])

    def _tell_time(self) -> None:
        *route, question = self._clock.recv_multipart()
        try:
            number = wire.unpack(question).get("id")
            answer = {"id": number if isinstance(number, int) else None, "time": time.monotonic()}
            frame = wire.pack({"v": wire.VERSION, **answer})
        except Malformed as error:
            frame = wire.pack({"v": wire.VERSION, "error": str(error)})
        self._clock.send_multipart([*route, frame])

    def _bind(self, kind: int, endpoint: str) -> zmq.Socket:
        socket = self._context.socket(kind)
        socket.hwm = QUEUE_MESSAGES
        socket.maxmsgsize = wire.MAX_FRAME_BYTES
        try:
            socket.bind(endpoint)
        except zmq.ZMQError as error:
            socket.close(linger=0)
            raise BrainloopError(
                f"The bus cannot listen on {endpoint}: {error.strerror}. Choose other ports with --bus-port."
            ) from error
        return socket
