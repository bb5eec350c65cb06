"""The gateway service: a web server beside a bus client."""

import socket
import threading

import uvicorn

from brainloop.config import Config
from brainloop.errors import BrainloopError
from brainloop.messages import Heartbeat, Message
from brainloop.service import Service
from brainloop_gateway.app import create_app
from brainloop_gateway.context import Context
from brainloop_gateway.runs import Runs
from brainloop_gateway.services import Services
from brainloop_gateway.store import Store

MAX_WEBSOCKET_BYTES = 2**20


class Gateway(Service):
    name = "gateway"
    topics = ("heartbeat", "problem", "progress", "trained", "outcome", "stream")

    def __init__(self, config: Config) -> None:
        try:
            self._socket = socket.create_server(("127.0.0.1", config.http_port))
        except OSError as error:
            raise BrainloopError(
                f"The gateway cannot listen on port {config.http_port}: {error.strerror}. Choose another with --port."
            ) from error
        # Inherited by each connection. Without it, a small message can wait 40 ms for the one before.
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        super().__init__(config)
        services, store = Services(config.bus), Store(config.data)
        self._context = Context(config, services, store, Runs(services, store, self.bus.publish))

    def serve(self, stopping: threading.Event) -> None:
        server = uvicorn.Server(
            uvicorn.Config(
                create_app(self._context),
                log_config=None,
                access_log=False,
                ws_max_size=MAX_WEBSOCKET_BYTES,
                ws_per_message_deflate=False,
                timeout_graceful_shutdown=1,
            )
        )
        web = threading.Thread(target=server.run, args=([self._socket],), daemon=True)
        web.start()
        super().serve(stopping)
        server.should_exit = True
        web.join(timeout=3)

    def on_heartbeat(self, beat: Heartbeat) -> None:
        self._context.services.hear(beat)

    def on_problem(self, message: Message) -> None:
        self._context.runs.hear(message)

    on_progress = on_trained = on_outcome = on_stream = on_problem

    def each_second(self) -> None:
        self._context.runs.check_services()
