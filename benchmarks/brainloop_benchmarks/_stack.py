"""A throwaway stack to measure."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from brainloop.errors import BrainloopError
from brainloop_cli.supervisor import Supervisor, local_config


@contextmanager
def scratch_stack() -> Iterator[Supervisor]:
    # A benchmark must not take the ports of a stack that is in use.
    os.environ.update(BRAINLOOP_BRIDGE="vrpn: off", BRAINLOOP_TCP_TAGGING="off")
    with TemporaryDirectory() as folder, Supervisor(local_config(None, None, Path(folder))) as stack:
        yield stack


def play(stack: Supervisor, **request: Any) -> dict[str, Any]:
    """A headless game's result."""
    return wait_for(stack, {"headless": True, "record": False, **request})["result"]


def wait_for(stack: Supervisor, request: dict[str, Any]) -> dict[str, Any]:
    """Start a run, and return its status once it has finished."""
    run = stack.api.call("POST", "/runs", request)
    while run["state"] == "running":
        time.sleep(0.05)
        run = stack.api.call("GET", f"/runs/{run['id']}")
    if run["state"] != "finished":
        raise BrainloopError(run["error"])
    return run
