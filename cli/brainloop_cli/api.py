"""A small client of the gateway."""

import json
import urllib.error
import urllib.request
from typing import Any

from brainloop.errors import BrainloopError, NoAnswer


class Api:
    def __init__(self, url: str) -> None:
        self.url = url
        self._opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def call(self, method: str, path: str, body: Any = None, timeout: float = 600) -> Any:
        content = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        request = urllib.request.Request(
            f"{self.url}/api/v1{path}", content, {"Content-Type": "application/json"}, method=method
        )
        try:
            with self._opener.open(request, timeout=timeout) as response:
                return json.loads(response.read() or "null")
        except urllib.error.HTTPError as error:
            is_json = error.headers.get_content_type() == "application/json"
            raise BrainloopError(json.load(error)["detail"] if is_json else f"The gateway failed: {error}.") from None
        except OSError as error:
            raise NoAnswer(f"The gateway at {self.url} does not answer ({error}).") from error

    def is_ready(self) -> bool:
        try:
            return all(service["alive"] for service in self.call("GET", "/services", timeout=2))
        except BrainloopError:
            return False
