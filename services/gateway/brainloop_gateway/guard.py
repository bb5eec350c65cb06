"""Keeps other web pages away from the gateway, and bounds what a request may send."""

from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LOCAL_HOSTS = ("127.0.0.1", "localhost", "::1")
MAX_BODY_BYTES = 2**20
UPLOAD_LIMITS = {"/api/v1/models/": 48 * 2**20, "/api/v1/recordings/": 2 * 2**30}
RESPONSE_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    # Isolation gives the renderer a clock finer than 0.1 ms.
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Embedder-Policy": "require-corp",
}


class Guard:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        headers = Headers(scope=scope)
        if refusal := _refusal(headers):
            return await JSONResponse({"detail": refusal}, 403)(scope, receive, send)
        limit = next((size for path, size in UPLOAD_LIMITS.items() if scope["path"].startswith(path)), MAX_BODY_BYTES)
        received = 0

        async def receive_within_limit() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if max(received, int(headers.get("content-length", 0))) > limit:
                raise HTTPException(413, f"The request is over the limit of {limit >> 20} MiB.")
            return message

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(RESPONSE_HEADERS)
            await send(message)

        await self._app(scope, receive_within_limit, send_with_headers)


def _refusal(headers: Headers) -> str | None:
    host, origin = headers.get("host", ""), headers.get("origin")
    try:
        if urlsplit(f"//{host}").hostname not in LOCAL_HOSTS:
            return "This gateway answers only as localhost or 127.0.0.1."
        if origin is not None and urlsplit(origin).netloc != host:
            return "Pages from other sites may not use this gateway."
    except ValueError:
        return "The Host or Origin header is not an address."
    return None
