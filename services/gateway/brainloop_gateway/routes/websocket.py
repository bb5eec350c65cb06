"""The bus, for browsers: topics out, tags and renderer reports in, all as JSON."""

import asyncio
import json
import math
import threading
import time
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

import numpy as np
from fastapi import APIRouter, WebSocket, WebSocketDisconnect

from brainloop import typed, wire
from brainloop.client import Bus
from brainloop.errors import BrainloopError, Malformed
from brainloop_gateway.context import Stack

PUBLISHABLE = ("stim", "display", "onset", "shown", "hold")
PRIVATE_TOPICS = ("", "request", "reply", "sync", "trained")
MAX_TOPICS = 64
MAX_QUEUED = 2000
BUS_SILENCE_SECONDS = 4.0

router = APIRouter()


@router.websocket("/ws")
async def connect(stack: Stack, socket: WebSocket) -> None:
    await socket.accept()
    try:
        link = _Link(await asyncio.to_thread(Bus, str(stack.config.bus), name="web"))
    except BrainloopError as error:
        await socket.send_json({"op": "error", "error": str(error)})
        return await socket.close(1013)
    sending = asyncio.create_task(link.send_to(socket))
    try:
        while (frame := await socket.receive())["type"] == "websocket.receive":
            link.handle(frame.get("text") or frame.get("bytes") or "")
    finally:
        sending.cancel()
        link.closing.set()


class _Link:
    """One browser's own connection to the bus, so that a slow one holds up nobody else."""

    def __init__(self, bus: Bus) -> None:
        self.closing = threading.Event()
        self._bus = bus
        self._loop = asyncio.get_running_loop()
        self._outbox: asyncio.Queue[str] = asyncio.Queue(MAX_QUEUED)
        self._wanted: SimpleQueue[list[str]] = SimpleQueue()
        self._bus_is_silent = False
        self._topics: set[str] = set()
        threading.Thread(target=self._listen, daemon=True).start()

    async def send_to(self, socket: WebSocket) -> None:
        with suppress(WebSocketDisconnect, RuntimeError):
            while True:
                await socket.send_text(await self._outbox.get())

    def handle(self, text: str | bytes) -> None:
        try:
            order = json.loads(text)
            if not isinstance(order, dict) or order.get("op") not in ("subscribe", "publish", "clock"):
                raise Malformed("Send a JSON object whose `op` is subscribe, publish or clock.")
            typed.build(getattr(self, f"_{order['op']}"), order, order["op"])
        except (ValueError, RecursionError, OverflowError) as error:
            self._queue(_json({"op": "error", "error": f"That is not JSON that the bus can carry: {error}."}))
        except BrainloopError as error:
            self._queue(_json({"op": "error", "error": str(error)}))

    def _subscribe(self, topics: list[str]) -> None:
        for topic in topics:
            if topic.split(".")[0] in PRIVATE_TOPICS or len(topic) > 200 or not topic.isascii():
                raise Malformed(f"The topic {topic!r:.80} is not offered over WebSocket.")
        if len(self._topics | set(topics)) > MAX_TOPICS:
            raise Malformed(f"A connection may subscribe to {MAX_TOPICS} topics at most.")
        self._topics.update(topics)
        self._wanted.put(topics)

    def _publish(self, message: dict[str, Any]) -> None:
        if message.get("type") not in PUBLISHABLE:
            raise Malformed(f"Only these types may be published: {', '.join(PUBLISHABLE)}.")
        self._bus.publish(wire.from_fields(message))

    def _clock(self, id: int) -> None:
        self._queue(_json({"op": "clock", "id": id, "time": self._bus.now()}))

    def _listen(self) -> None:
        with self._bus, suppress(RuntimeError):  # The event loop closes first at shutdown.
            while not self.closing.is_set():
                if answer := self._next_answer():
                    self._loop.call_soon_threadsafe(self._queue, _json(answer))

    def _next_answer(self) -> dict[str, Any] | None:
        was_silent, self._bus_is_silent = (
            self._bus_is_silent,
            time.monotonic() - self._bus.clock.last_answer > BUS_SILENCE_SECONDS,
        )
        if self._bus_is_silent and not was_silent:  # The games service has no way to tell the page.
            return {
                "op": "error",
                "error": "The bus does not answer, so the run is paused. It goes on when the bus is back.",
            }
        if not self._wanted.empty():
            topics = self._wanted.get()
            try:
                self._bus.subscribe(*topics)
            except BrainloopError as error:
                return {"op": "error", "error": str(error)}
            return {"op": "subscribed", "topics": topics}
        if message := self._bus.receive(timeout=0.1):
            return {
                "op": "message",
                "topic": message.topic,
                "message": {"type": message.type, **vars(message)},
            }
        return None

    def _queue(self, text: str) -> None:
        with suppress(asyncio.QueueFull):  # The browser sees the gap in `seq`.
            self._outbox.put_nowait(text)


def _json(value: Any) -> str:
    return json.dumps(_plain(value))


def _plain(value: Any) -> Any:
    """JSON has no NaN and no bytes; both become null."""
    if isinstance(value, np.ndarray):
        finite = np.isfinite(value)
        return value.tolist() if finite.all() else np.where(finite, value.astype(object), np.array(None)).tolist()
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    if isinstance(value, dict):
        return {str(key): _plain(entry) for key, entry in value.items()}
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, str | int):
        return value
    return _plain(vars(value)) if hasattr(value, "__dataclass_fields__") else None
