"""Forwards every message to its subscribers, in one order for all, and tells the time."""

import threading
import time
from contextlib import suppress
from dataclasses import replace

import zmq

from brainloop import wire
from brainloop.client import configure_socket
from brainloop.config import Config
from brainloop.errors import BrainloopError, Malformed
from brainloop.frames import readable, receive, send
from brainloop.keyring import Keyring
from brainloop.keys import GAME_TOPICS, permits
from brainloop_bus.access import AllowList

HEAD_START_SECONDS = 0.4
"""After a restart, subscribers reconnect for this long before what publishers have queued is let through."""
MAX_SMALL_FRAME_BYTES = 4096


class Broker:
    def __init__(self, config: Config) -> None:
        config.require_keys_beyond_loopback()
        address = replace(config.bus, host=config.listen)
        self._context: zmq.Context = zmq.Context()
        self._allowed = AllowList(self._context, Keyring(config.keys)) if config.keys else None
        try:
            self._clock = self._bind(zmq.ROUTER, address.clock, "anyone")
            self._in = self._bind(zmq.PULL, address.publish, "writers")
            self._out = self._bind(zmq.XPUB, address.subscribe, "services")
            self._games = self._bind(zmq.XPUB, address.games, "anyone")
            for socket, endpoint in ((self._in, address.publish), (self._out, address.subscribe)):
                if local := address.local(endpoint.replace(address.host, config.own_host)):
                    with suppress(zmq.ZMQError):
                        socket.bind(local)
        except BrainloopError:
            self._close()
            raise

    def serve(self, stopping: threading.Event) -> None:
        sockets = [self._clock, self._out, self._games]
        opens = time.monotonic() + HEAD_START_SECONDS
        while time.monotonic() < opens:
            self._handle(readable(sockets, 20))
        sockets.append(self._in)
        while not stopping.is_set():
            self._handle(readable(sockets, 250))
        self._close()

    def _handle(self, ready: list[zmq.Socket]) -> None:
        for socket in ready:
            if socket is self._in:
                self._forward()
            elif socket is self._clock:
                self._tell_time()
            else:
                self._confirm(socket)

    def _forward(self) -> None:
        frames = receive(self._in)
        topic = frames[0].bytes
        if self._allowed is None or permits(self._allowed.role(frames[0]).writes, topic):
            send(self._out, frames)
            if permits(GAME_TOPICS, topic):
                send(self._games, frames)

    def _confirm(self, socket: zmq.Socket) -> None:
        # Subscriptions arrive in order, so the ones before this are in force.
        subscription = socket.recv_multipart()[0]
        if subscription.startswith(b"\x01sync."):
            socket.send_multipart([subscription[1:], wire.pack({"v": wire.VERSION, "type": "sync"})])

    def _tell_time(self) -> None:
        *route, question = self._clock.recv_multipart()
        try:
            number = wire.unpack(question).get("id")
            answer = {"id": number if isinstance(number, int) else None, "time": time.monotonic()}
            frame = wire.pack({"v": wire.VERSION, **answer})
        except Malformed as error:
            frame = wire.pack({"v": wire.VERSION, "error": str(error)})
        self._clock.send_multipart([*route, frame])

    def _bind(self, kind: int, endpoint: str, domain: str) -> zmq.Socket:
        socket = self._context.socket(kind)
        configure_socket(socket)
        socket.maxmsgsize = wire.MAX_FRAME_BYTES if kind == zmq.PULL else MAX_SMALL_FRAME_BYTES
        if kind == zmq.XPUB:
            socket.xpub_verbose = True  # Or a client that reconnects before its old connection is gone is not answered.
        if self._allowed:
            self._allowed.secure(socket, domain)
        try:
            socket.bind(endpoint)
        except zmq.ZMQError as error:
            socket.close(linger=0)
            raise BrainloopError(
                f"The bus cannot listen on {endpoint}: {error.strerror}. Choose another address or other ports."
            ) from error
        return socket

    def _close(self) -> None:
        if self._allowed:
            self._allowed.close()
        self._context.destroy(linger=0)
