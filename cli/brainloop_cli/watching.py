"""Following a run from the terminal."""

import subprocess
import sys
import time
from typing import Any

from brainloop_cli.api import Api
from brainloop_cli.progress import progress_bar


def open_browser(url: str) -> None:
    print(f"The game is at {url}", file=sys.stderr, flush=True)
    if sys.stderr.isatty():
        # In a process of its own, since a browser may print, or take over the terminal.
        quiet = subprocess.DEVNULL
        subprocess.Popen([sys.executable, "-m", "webbrowser", url], stdin=quiet, stdout=quiet, stderr=quiet)


def follow(api: Api, run: dict[str, Any]) -> dict[str, Any]:
    with progress_bar("Starting") as bar:
        while run["state"] == "running":
            time.sleep(0.1)
            run = api.call("GET", f"/runs/{run['id']}")
            if run["progress"]:
                bar.show(**run["progress"])
    return run
