"""A throwaway stack to measure."""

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
    with TemporaryDirectory() as folder, Supervisor(local_config(None, None, Path(folder))) as stack:
        yield stack


def play(stack: Supervisor, **request: Any) -> dict[str, Any]:
    """A headless game's result."""
    run = stack.api.call("POST", "/runs", {"headless": True, **request})
    while run["state"] == "running":
        time.sleep(0.05)
        run = stack.api.call("GET", f"/runs/{run['id']}")
    if run["state"] != "finished":
        raise BrainloopError(run["error"])
    return run["result"]
