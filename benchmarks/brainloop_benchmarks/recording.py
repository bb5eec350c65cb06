"""An hour of 64 channels at 1 kHz through the recorder's file: its memory, and the time to read it back."""

import time
import tracemalloc
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from brainloop.messages import Samples, Stream
from brainloop_cli.progress import progress_bar
from brainloop_recorder.tape import Tape
from brainloop_recordings import read

SFREQ, CHANNELS, BLOCK = 1000, 64, 50
MINUTES = (15, 30, 60)


def run() -> dict[str, Any]:
    names = [f"E{number}" for number in range(CHANNELS)]
    stream = Stream(stream="p1", run="benchmark", driver="noise", sfreq=float(SFREQ), ch_names=names)
    data = np.random.default_rng(0).normal(0, 1e-5, (BLOCK, CHANNELS)).astype(np.float32)
    figures, index = {}, 0
    with TemporaryDirectory() as folder, progress_bar("Recording", MINUTES[-1] * 60 * SFREQ) as bar:
        tape = Tape(Path(folder, "run.xdf"), True, print)
        tape.begin({"run": stream.run})
        tape.write({**vars(stream), "type": stream.type, "topic": stream.topic}, 0.0)
        for minutes in MINUTES:
            tracemalloc.start()
            while index < minutes * 60 * SFREQ:
                at = index / SFREQ
                block = Samples(stream="p1", index=index, time=at, period=1 / SFREQ, raw_time=at, data=data)
                tape.write_samples(block, stream)
                index += BLOCK
                bar.advance(BLOCK)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            tape.write({"type": "end", "topic": "recorder"}, index / SFREQ)
            began = time.process_time()
            n_samples = read(tape.path).n_samples
            figures[f"{minutes}_minutes"] = {
                "samples": n_samples,
                "file_mb": round(tape.size / 1e6),
                "peak_writing_mb": round(peak / 1e6, 2),
                "reading_cpu_seconds": round(time.process_time() - began, 2),
            }
        tape.close()
    return figures
