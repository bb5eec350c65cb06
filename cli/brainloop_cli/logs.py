"""Services' logs: plain lines for a terminal, or JSON lines with BRAINLOOP_LOG=json."""

import json
import logging
import os
from datetime import UTC, datetime


class JsonLines(logging.Formatter):
    def __init__(self, service: str) -> None:
        super().__init__()
        self._service = service

    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "service": self._service,
            "message": record.getMessage(),
        }
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        return json.dumps(entry)


def configure(service: str, verbose: bool) -> None:
    handler = logging.StreamHandler()
    as_json = os.environ.get("BRAINLOOP_LOG") == "json"
    handler.setFormatter(JsonLines(service) if as_json else logging.Formatter(f"{service}: %(message)s"))
    logging.basicConfig(handlers=[handler], force=True)
    logging.captureWarnings(True)
    for package in ("brainloop", "brainloop_cli", f"brainloop_{service.partition('-')[0]}") if verbose else ():
        logging.getLogger(package).setLevel(logging.INFO)
