"""The brainloop command in the test's own process, which spares the seconds of its imports."""

import io
import logging
import os
from contextlib import chdir, redirect_stderr, redirect_stdout
from subprocess import CompletedProcess
from unittest.mock import patch

from brainloop_cli.main import main


def command(folder, *arguments, fails=False):
    """As the `cli` fixture, for a command that starts no stack."""
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
    with (
        chdir(folder),
        redirect_stdout(out),
        redirect_stderr(err),
        patch.dict(os.environ, BRAINLOOP_DATA=str(folder / "data")),
        patch.object(logging.root, "handlers", []),
        patch("sys.argv", ["brainloop", *map(str, arguments)]),
    ):
        try:
            status = main()
        except SystemExit as end:
            status = end.code
    done = CompletedProcess(arguments, status or 0, out.buffer.getvalue().decode(), err.buffer.getvalue().decode())
    assert (done.returncode != 0) == fails, done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done
