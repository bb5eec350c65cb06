"""Reads and replays recordings through the command line, in processes of their own, so that no run waits for them."""

import json
import os
import secrets
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from brainloop.errors import BrainloopError

COMMANDS = ("info", "replay")
MAX_JOBS = 4
FORGET_SECONDS = 60.0
_MAIN = "import os; getattr(os, 'nice', int)(10); from brainloop_cli.main import main; main()"


@dataclass
class _Job:
    process: subprocess.Popen[bytes]
    scratch: TemporaryDirectory[str]
    asked: float


class Jobs:
    def __init__(self) -> None:
        self._jobs: dict[str, _Job] = {}

    def begin(self, command: str, folder: Path, path: Path, settings: dict[str, Any], model: bytes | None) -> str:
        keys = {key.partition("=")[0].strip().casefold() for key in settings}
        if command not in COMMANDS or "events_file" in keys:
            raise BrainloopError("That cannot be done from another machine. Use the command line.")
        if len(self._jobs) >= MAX_JOBS:
            raise BrainloopError(f"The recorder is busy with {MAX_JOBS} files. Ask again when one is done.")
        scratch = TemporaryDirectory(prefix="brainloop-")
        arguments = [f"--set={key}={json.dumps(value, ensure_ascii=False)}" for key, value in settings.items()]
        if model is not None:
            Path(scratch.name, "model").write_bytes(model)
            arguments += ["--model", str(Path(scratch.name, "model"))]
        arguments += ["--json", "--", os.path.relpath(path, folder)]
        with Path(scratch.name, "out").open("wb") as out, Path(scratch.name, "err").open("wb") as err:
            try:
                process = subprocess.Popen(
                    [sys.executable, "-P", "-c", _MAIN, command, *arguments],
                    cwd=folder,
                    stdin=subprocess.DEVNULL,
                    stdout=out,
                    stderr=err,
                )
            except (OSError, ValueError) as error:
                raise BrainloopError(f"Cannot begin `{command}` ({error}). Check the settings.") from error
        name = secrets.token_hex(8)
        self._jobs[name] = _Job(process, scratch, time.monotonic())
        return name

    def result(self, name: str) -> dict[str, Any] | None:
        """None while it runs."""
        if (job := self._jobs.get(name)) is None:
            raise BrainloopError("The recorder was restarted while it read the file. Ask again.")
        job.asked = time.monotonic()
        if job.process.poll() is None:
            return None
        with self._jobs.pop(name).scratch as scratch:
            out, err = (Path(scratch, file).read_text(errors="replace").strip() for file in ("out", "err"))
        if not out:
            raise BrainloopError(err.rpartition("\n")[2] or "Reading the file ended early. Check the free memory.")
        return json.loads(out)

    def tidy(self, patience: float = FORGET_SECONDS) -> None:
        """End the jobs that nobody asks about any more."""
        for name, job in list(self._jobs.items()):
            if time.monotonic() - job.asked >= patience:
                job.process.kill()
                job.process.wait()
                self._jobs.pop(name).scratch.cleanup()
