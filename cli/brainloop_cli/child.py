"""Runs one service for the supervisor: `python -m brainloop_cli.child NAME`."""

import logging
import os
import signal
import sys
import threading
import time
from pkgutil import resolve_name

from brainloop.config import Config
from brainloop.errors import BrainloopError

SERVICES = {
    "bus": "brainloop_bus.service:Broker",
    "acquisition": "brainloop_acquisition.service:Acquisition",
    "tagging": "brainloop_tagging.service:Tagging",
    "processing": "brainloop_processing.service:Processing",
    "games": "brainloop_games.service:Games",
    "gateway": "brainloop_gateway.service:Gateway",
}
GRACE_SECONDS = 5.0


def main(name: str) -> None:
    logging.basicConfig(format=f"{name}: %(message)s")
    stopping = threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: stopping.set())
    threading.Thread(target=_follow_supervisor, args=(stopping,), daemon=True).start()
    try:
        resolve_name(SERVICES[name])(Config.from_environment()).serve(stopping)
    except BrainloopError as error:
        sys.exit(str(error))


def _follow_supervisor(stopping: threading.Event) -> None:
    """Standard input closes when the supervisor lets go or dies, however it dies."""
    os.read(0, 1)
    stopping.set()
    time.sleep(GRACE_SECONDS)
    os._exit(1)


if __name__ == "__main__":
    main(sys.argv[1])
