"""A small client of the gateway."""

import json
import ssl
import urllib.error
import urllib.request
from typing import Any

from brainloop.errors import BrainloopError, NoAnswer


class Api:
    def __init__(self, url: str, token: str | None = None) -> None:
        self.url = url
        self.link = f"{url}/login?token={token}" if token else url
        self._headers = {"Content-Type": "application/json"} | ({"Authorization": f"Bearer {token}"} if token else {})
        # This only ever asks the gateway that it has just started, whose certificate is for another name.
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        tls.check_hostname, tls.verify_mode = False, ssl.CERT_NONE
        handlers = urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=tls)
        self._opener = urllib.request.build_opener(*handlers)

    def call(self, method: str, path: str, body: Any = None, timeout: float = 600) -> Any:
        content = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        request = urllib.request.Request(f"{self.url}/api/v1{path}", content, self._headers, method=method)
        try:
            with self._opener.open(request, timeout=timeout) as response:
                return json.loads(response.read() or "null")
        except urllib.error.HTTPError as error:
            is_json = error.headers.get_content_type() == "application/json"
            raise BrainloopError(json.load(error)["detail"] if is_json else f"The gateway failed: {error}.") from None
        except OSError as error:
            raise NoAnswer(f"The gateway at {self.url} does not answer ({error}).") from error

    def alive(self) -> set[str]:
        try:
            return {service["name"] for service in self.call("GET", "/services", timeout=2) if service["alive"]}
        except BrainloopError:
            return set()
