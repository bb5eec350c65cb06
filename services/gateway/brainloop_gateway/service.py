"""The gateway service: a web server beside a bus client."""

import logging
import socket
import ssl
import threading

import uvicorn

from brainloop.config import Config
from brainloop.errors import BrainloopError
from brainloop.keyring import Keyring
from brainloop.messages import Heartbeat, Message, Stream
from brainloop.service import Service
from brainloop_gateway.app import create_app
from brainloop_gateway.context import Context
from brainloop_gateway.runs import Runs
from brainloop_gateway.services import Services
from brainloop_gateway.store import Store

log = logging.getLogger(__name__)

MAX_WEBSOCKET_BYTES = 2**20


class Gateway(Service):
    name = "gateway"
    topics = ("heartbeat", "problem", "progress", "trained", "outcome", "stream")

    def __init__(self, config: Config) -> None:
        config.require_keys_beyond_loopback()
        self._token = Keyring(config.keys).token() if config.keys else None
        _check_certificate(config)
        try:
            self._socket = socket.create_server((config.listen, config.http_port))
        except OSError as error:
            raise BrainloopError(
                f"The gateway cannot listen on port {config.http_port}: {error.strerror}. Choose another with --port."
            ) from error
        # Inherited by each connection. Without it, a small message can wait 40 ms for the one before.
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        super().__init__(config)
        services, store = Services(config.bus), Store(config.data)
        self._runs = Runs(services, store, self.bus.publish, config.state_file(self.name))
        self._context = Context(config, services, store, self._runs)

    def serve(self, stopping: threading.Event) -> None:
        server = uvicorn.Server(
            uvicorn.Config(
                create_app(self._context, self._token),
                ssl_certfile=self.config.tls_certificate,
                ssl_keyfile=self.config.tls_key,
                log_config=None,
                access_log=False,
                ws_max_size=MAX_WEBSOCKET_BYTES,
                ws_per_message_deflate=False,
                timeout_graceful_shutdown=1,
            )
        )
        web = threading.Thread(target=server.run, args=([self._socket],), daemon=True)
        web.start()
        log.info("Open %s%s", self.config.url, f"/login?token={self._token}" if self._token else "")
        super().serve(stopping)
        server.should_exit = True
        web.join(timeout=3)

    def run_id(self) -> str | None:
        active = self._runs.active
        return active.run.id if active else None

    def on_heartbeat(self, beat: Heartbeat) -> None:
        self._context.services.hear(beat)
        self._runs.hear(beat)

    def on_problem(self, message: Message) -> None:
        self._runs.hear(message)

    on_progress = on_trained = on_outcome = on_stream = on_problem

    def do_streams(self) -> list[Stream]:
        return self._runs.streams()

    def each_second(self) -> None:
        if active := self._runs.active:
            active.check_services()


def _check_certificate(config: Config) -> None:
    if config.tls_certificate is None:
        if config.tls_key is not None:
            raise BrainloopError("A TLS key is of no use alone. Give --tls-certificate too.")
        return
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(config.tls_certificate, config.tls_key)
    except OSError as error:
        raise BrainloopError(
            f"Cannot use {config.tls_certificate} for TLS ({error}). Give it and its key as PEM."
        ) from error
