"""Runs one service in this process. The supervisor starts it as `python -m brainloop_cli.child NAME`."""

import logging
import os
import signal
import sys
import threading
import time
from pkgutil import resolve_name

from brainloop.config import Config
from brainloop.errors import BrainloopError
from brainloop_cli import logs

SERVICES = {
    "bus": "brainloop_bus.service:Broker",
    "acquisition": "brainloop_acquisition.service:Acquisition",
    "tagging": "brainloop_tagging.service:Tagging",
    "processing": "brainloop_processing.service:Processing",
    "games": "brainloop_games.service:Games",
    "recorder": "brainloop_recorder.service:Recorder",
    "bridge": "brainloop_bridge.service:Bridge",
    "gateway": "brainloop_gateway.service:Gateway",
}
GRACE_SECONDS = 5.0


log = logging.getLogger("brainloop_cli")


def serve(name: str, supervised: bool) -> None:
    sys.setswitchinterval(0.0005)  # A message must not wait 5 ms for a heartbeat or a clock probe.
    config = Config.from_environment()
    logs.configure(f"{name}-{config.instance}" if config.instance else name, verbose=not supervised)
    stopping = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stopping.set())
    if supervised:
        threading.Thread(target=_follow_supervisor, args=(stopping,), daemon=True).start()
    try:
        service = resolve_name(SERVICES[name])(config)
        log.info("Running, with the bus at %s.", config.bus)
        service.serve(stopping)
    except BrainloopError as error:
        log.error("%s", error)
        sys.exit(1)


def _follow_supervisor(stopping: threading.Event) -> None:
    """Standard input closes when the supervisor lets go or dies, however it dies."""
    os.read(0, 1)
    stopping.set()
    time.sleep(GRACE_SECONDS)
    os._exit(1)


if __name__ == "__main__":
    serve(sys.argv[1], supervised=True)
