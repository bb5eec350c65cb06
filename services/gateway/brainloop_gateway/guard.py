"""Keeps strangers and other web pages away from the gateway, and bounds what a request may send."""

import hashlib
import ipaddress
import secrets
import socket
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from brainloop.config import Config

OPEN_PATHS = ("/healthz", "/readyz")
MAX_BODY_BYTES = 2**20
UPLOAD_LIMITS = {"/api/v1/media/": 8 * 2**20, "/api/v1/models/": 48 * 2**20, "/api/v1/recordings/": 2 * 2**30}
COOKIE_SECONDS = 30 * 86_400
RESPONSE_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    # Isolation gives the renderer a clock finer than 0.1 ms.
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Embedder-Policy": "require-corp",
    "Cross-Origin-Resource-Policy": "same-origin",
}


class Guard:
    def __init__(self, app: ASGIApp, config: Config, token: str | None) -> None:
        self._app = app
        self._config = config
        self._token = token
        self._hosts = {name.lower() for name in ("localhost", socket.gethostname(), *config.allowed_hosts)}
        # Browsers share cookies among a host's ports, so each stack's has a name of its own.
        self._cookie = f"brainloop-{hashlib.sha256((token or '').encode()).hexdigest()[:8]}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        connection = HTTPConnection(scope)
        limit = next((size for path, size in UPLOAD_LIMITS.items() if scope["path"].startswith(path)), MAX_BODY_BYTES)
        received = 0

        async def receive_within_limit() -> Message:
            nonlocal received
            if max(received, int(connection.headers.get("content-length", 0))) <= limit:
                message = await receive()
                received += len(message.get("body", b""))
                if received <= limit:
                    return message
            raise HTTPException(413, f"The request is over the limit of {limit >> 20} MiB.")

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in RESPONSE_HEADERS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        await (self._intercept(connection) or self._app)(scope, receive_within_limit, send_with_headers)

    def _intercept(self, connection: HTTPConnection) -> Response | None:
        path = connection.scope["path"]
        if refusal := self._check_site(connection):
            return JSONResponse({"detail": refusal}, 403)
        is_preflight = connection.scope.get("method") == "OPTIONS"
        if self._token is not None and path not in OPEN_PATHS and not is_preflight and not self._has_token(connection):
            detail = (
                "This gateway needs its token. Open the link that it printed, or send `Authorization: Bearer TOKEN`."
            )
            return JSONResponse({"detail": detail}, 401, {"WWW-Authenticate": "Bearer"})
        if path == "/login" and connection.scope["type"] == "http":
            response = RedirectResponse("/", 303)
            secure = connection.scope["scheme"] == "https"
            response.set_cookie(self._cookie, self._token or "", COOKIE_SECONDS, secure=secure, httponly=True)
            return response
        return None

    def _check_site(self, connection: HTTPConnection) -> str | None:
        host, origin = connection.headers.get("host", ""), connection.headers.get("origin")
        try:
            # Another site can point its own name at this machine, but it cannot be an address.
            name = urlsplit(f"//{host}").hostname or ""
            if name not in self._hosts and not _is_address(name):
                return f"This gateway does not answer to the name {name:.80}. Use its address, or --allow-host."
            if origin not in (None, *self._config.allowed_origins) and urlsplit(origin).netloc != host:
                return "Pages from other sites may not use this gateway, unless --allow-origin names them."
        except ValueError:
            return "The Host or Origin header is not an address."
        return None

    def _has_token(self, connection: HTTPConnection) -> bool:
        offered = [
            connection.headers.get("authorization", "").removeprefix("Bearer "),
            connection.cookies.get(self._cookie, ""),
            connection.query_params.get("token", ""),
        ]
        return any(secrets.compare_digest(text.encode(), (self._token or "").encode()) for text in offered)


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True
