"""Work on recordings: one job at a time, each in a process of its own at low priority, so that no game waits."""

import json
import logging
import os
import secrets
import shutil
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from queue import SimpleQueue
from tempfile import TemporaryDirectory
from typing import Any, Literal

from pydantic import BaseModel

from brainloop.errors import BrainloopError
from brainloop_gateway.active_run import RunProgress
from brainloop_gateway.context import Context
from brainloop_gateway.errors import Conflict, NotFound
from brainloop_gateway.job_orders import JobRequest, Order, order_for, require_free
from brainloop_gateway.origins import Origins, now
from brainloop_gateway.store import Folder

log = logging.getLogger(__name__)

FORMAT = 1
MAX_WAITING = 16
PIECE_BYTES = 2**18
"""Small, because decisions share the bus with them."""
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class JobStatus(BaseModel):
    id: str
    date: str
    request: JobRequest
    state: Literal["waiting", "running", "finished", "failed"] = "waiting"
    progress: RunProgress | None = None
    result: dict[str, Any] | None = None
    model: str | None = None
    """The stored model that it trained."""
    error: str | None = None


@dataclass
class _Job:
    status: JobStatus
    order: Order
    process: subprocess.Popen[bytes] | None = None
    cancelled: bool = False


class Jobs:
    def __init__(self, stack: Context) -> None:
        self._stack = stack
        self._stored = Folder(stack.config.data / "jobs", "job", ".json")
        self._reports = Folder(stack.config.data / "jobs", "report", ".html")
        # Another stack may share the data folder, but not the port.
        self._scratch = stack.config.data.absolute() / "jobs" / f".scratch-{stack.config.http_port}"
        shutil.rmtree(self._scratch, ignore_errors=True)  # The EEG of a job that a crash cut short.
        self._open: dict[str, _Job] = {}
        self._queue: SimpleQueue[_Job] = SimpleQueue()
        self._changing = threading.Lock()
        threading.Thread(target=self._work, daemon=True).start()

    def begin(self, request: JobRequest) -> JobStatus:
        if len(self._open) > MAX_WAITING:
            raise Conflict(f"{MAX_WAITING} jobs are waiting already. Ask again when one is done.")
        name = f"{datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(2)}"
        job = _Job(JobStatus(id=name, date=now(), request=request), order_for(self._stack, request))
        # What is found if the gateway dies first.
        error = "The gateway was restarted before this job was done. Start it again."
        self._save(job.status.model_copy(update={"state": "failed", "error": error}))
        self._open[name] = job
        self._queue.put(job)
        return job.status

    def all(self) -> list[JobStatus]:
        found = []
        for name in reversed(self._stored.names()):
            with suppress(BrainloopError):
                found.append(self.find(name))
        return found

    def find(self, name: str) -> JobStatus:
        if job := self._open.get(name):
            return job.status
        content = self._stored.read(name)
        try:
            if (fields := json.loads(content))["format"] != FORMAT:
                raise BrainloopError(f"The job {name} was saved by a later release. Upgrade brainloop.")
            return JobStatus(**fields)
        except (ValueError, KeyError, TypeError) as error:
            raise BrainloopError(f"The file of the job {name} is damaged. Delete the job and run it again.") from error

    def report(self, name: str) -> bytes:
        if self.find(name).state != "finished" or name not in self._reports:
            raise NotFound(f"The job {name} has no report. Only an evaluation makes one, when it has finished.")
        return self._reports.read(name)

    def delete(self, name: str) -> None:
        with self._changing:
            if job := self._open.pop(name, None):
                job.cancelled = True
                if job.process:
                    job.process.kill()
            self._stored.delete(name)
            if name in self._reports:
                self._reports.delete(name)

    def _work(self) -> None:
        while True:
            job = self._queue.get()
            try:
                self._do(job)
            except Exception as error:
                self._fail(job, error)

    def _do(self, job: _Job) -> None:
        job.status.state = "running"
        self._scratch.mkdir(exist_ok=True)
        with TemporaryDirectory(dir=self._scratch) as scratch:
            folder = Path(scratch)
            self._fetch(job, folder / "recordings")
            result = self._compute(job, folder)
            with self._changing:
                if not job.cancelled:
                    model = self._keep_files(job, folder)
                    self._close(job, state="finished", result=result, model=model)

    def _fetch(self, job: _Job, folder: Path) -> None:
        """The recorder may be on another machine."""
        progress = job.status.progress = RunProgress(text="Reading", done=0, total=sum(job.order.sizes.values()))
        for name, size in job.order.sizes.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with (folder / name).open("wb") as file:
                for offset in range(0, size, PIECE_BYTES):
                    if job.cancelled:
                        return
                    piece = self._stack.services.ask(
                        "recorder", "read", recording=name, offset=offset, count=min(PIECE_BYTES, size - offset)
                    )
                    progress.done += file.write(piece)

    def _compute(self, job: _Job, folder: Path) -> dict[str, Any] | None:
        (folder / "order.json").write_text(json.dumps(job.order.fields))
        (folder / "model").write_bytes(job.order.model or b"")
        with self._changing:
            if job.cancelled:
                return None
            job.process = subprocess.Popen(
                [sys.executable, "-P", "-m", "brainloop_cli.job"],
                cwd=folder,
                env=os.environ | ONE_THREAD,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
            )
        job.status.progress = RunProgress(text="Preparing", done=0, total=0)
        with job.process as process:
            for line in process.stdout or ():
                said = json.loads(line) if line.startswith(b'{"') else {}  # A library may print too.
                if "result" in said:
                    return said["result"]
                if "error" in said:
                    raise BrainloopError(said["error"])
                if "done" in said:
                    job.status.progress = RunProgress(**said)
        raise BrainloopError("The job's process ended early. Check the free memory, and the gateway's log.")

    def _keep_files(self, job: _Job, folder: Path) -> str | None:
        """Returns the name of the model, if it made one."""
        request = job.status.request
        if request.action == "evaluate":
            self._reports.write(job.status.id, (folder / "report.html").read_bytes())
        if request.action != "train":
            return None
        name = request.name or job.status.id
        require_free(self._stack, name)
        subjects = set(job.order.fields["subjects"])
        Origins(self._stack).note(name, subjects.pop() if len(subjects) == 1 else None, request.recordings)
        self._stack.store.models.write(name, (folder / "trained").read_bytes())
        return name

    def _fail(self, job: _Job, error: Exception) -> None:
        if not isinstance(error, BrainloopError):
            log.error("Job %s failed.", job.status.id, exc_info=error)
            error = BrainloopError(f"The job met an unexpected error ({error!r}). Check the gateway's disk and log.")
        with self._changing:
            if not job.cancelled:
                with suppress(BrainloopError):  # With a full disk it stays open, and so can still be read.
                    self._close(job, state="failed", error=str(error))

    def _close(self, job: _Job, **ending: Any) -> None:
        job.status = job.status.model_copy(update=ending | {"progress": None})
        self._save(job.status)
        del self._open[job.status.id]

    def _save(self, status: JobStatus) -> None:
        self._stored.write(status.id, json.dumps({"format": FORMAT, **status.model_dump()}).encode())
