"""Files in and out. Both stay inside the recordings folder."""

import csv
import io
import itertools
import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from brainloop import messages
from brainloop.config import Config
from brainloop.errors import BrainloopError
from brainloop.settings import BaseSettings
from brainloop_processing.items import Event, Features, Signal
from brainloop_processing.node import Node
from brainloop_processing.nodes.ends import Source
from brainloop_recordings import Options, Recording, journal, read

MAX_READ_BYTES = 256 * 2**20
MAX_WRITTEN_BYTES = 2 * 2**30
SUBFOLDER = "file-out"
STREAM = "p1"


def _inside(folder: Path, name: str) -> Path:
    path = (folder / name.replace("\0", "")).resolve()
    if not path.is_relative_to(folder.resolve()):
        raise BrainloopError(f"{name!r:.80} leads out of the recordings folder. Upload the file, or copy it there.")
    return path


class FileIn(Node):
    """Plays a recording and its events beside a running signal, whose clock it follows: for sham feedback or a
    prepared list of events. To run a whole scenario on a file, choose the file as the run's source instead."""

    name = "file-in"
    category = "Input"

    class Settings(Options):
        file: str = Field(min_length=1, max_length=1000)
        """A path inside the recordings folder."""

    def __init__(self, settings: Any) -> None:
        super().__init__(settings)
        self._recording: Recording | None = None

    def reset(self) -> None:
        self._source = Source(Source.Settings())  # It bridges the file's gaps.

    def on_signal(self, signal: Signal) -> Iterator[Signal | Event]:
        recording = self._recording = self._recording or self._read()
        sfreq, ratio = recording.sfreq, signal.sfreq / recording.sfreq
        start, stop = (math.ceil(edge / ratio) for edge in (signal.start, signal.stop))

        def time(sample: float) -> float:
            return signal.time + (sample * ratio - signal.start) * signal.period

        first, last = (bisect_left(recording.markers, edge, key=attrgetter("sample")) for edge in (start, stop))
        for marker in recording.markers[first:last]:
            if (code := marker.code) is not None:
                details = (marker.duration, marker.items, marker.ref, marker.data, signal.stream)
                yield Event(code, marker.sample / sfreq, time(marker.sample), *details)
        if len(data := recording.data[start:stop]):
            chunk = Signal(data, start, sfreq, recording.ch_names, np.zeros(len(data)), signal.stream)
            yield from self._source.on_signal(replace(chunk, time=time(start), period=signal.period * ratio))

    def _read(self) -> Recording:
        events_file = self.settings.events_file and str(self._path(self.settings.events_file))
        return read(self._path(self.settings.file), self.settings.model_copy(update={"events_file": events_file})).eeg()

    @staticmethod
    def _path(name: str) -> Path:
        path = _inside(Config.from_environment().replay_folder, name)
        if path.is_file() and path.stat().st_size > MAX_READ_BYTES:
            raise BrainloopError(f"{name} is over the node's {MAX_READ_BYTES >> 20} MiB. Make it the run's source.")
        return path


class FileOut(Node):
    """Writes a signal and its events as XDF, and features as CSV, to `file-out` in the recordings folder. A name that
    is taken gains a number, so no file is ever replaced."""

    name = "file-out"
    category = "Output"
    optional = ("signal", "events", "features")

    class Settings(BaseSettings):
        file: str = Field("output", pattern=r"^\w[\w .()+-]*$", max_length=50)
        """A name, with no folder."""

    def reset(self) -> None:
        self._files: dict[str, Path] = {}
        self._written = 0
        self._has_failed = False
        self._encoder = journal.Encoder()
        self._sfreq = 0.0
        self._early: list[Event] = []

    def on_signal(self, signal: Signal) -> None:
        if not len(signal.data):
            return
        if not self._sfreq:
            self._sfreq = signal.sfreq
            self._write(".xdf", journal.file_header({"date": datetime.now().astimezone().isoformat("T", "seconds")}))
            about = messages.Stream(
                stream=STREAM, run="", driver=self.name, sfreq=signal.sfreq, ch_names=signal.ch_names
            )
            self._note(about, signal.time)
            for event in self._early:
                self.on_events(event)
        period = signal.period or 1 / signal.sfreq
        block = messages.Samples(
            stream=STREAM, index=signal.start, time=signal.time, period=period, raw_time=signal.time, data=signal.data
        )
        self._write(".xdf", self._encoder.samples(block, signal.sfreq, signal.ch_names))

    def on_events(self, event: Event) -> None:
        if not self._sfreq:
            if len(self._early) < 1000:
                self._early.append(event)
            else:
                self._fail("events need a signal to lie on; link one")
            return
        details = {key: getattr(event, key) for key in ("time", "duration", "items", "ref", "data")}
        sample = event.onset * self._sfreq
        self._note(messages.Event(stream=STREAM, code=int(event.code), sample=sample, **details), event.time)

    def on_features(self, features: Features) -> None:
        text = io.StringIO()
        rows = csv.writer(text)
        if ".csv" not in self._files:
            # A spreadsheet would run a name that begins like a formula.
            rows.writerow(["time", "event", *(name if name[:1].isalnum() else f"'{name}" for name in features.names)])
        rows.writerow([f"{features.onset:.6f}", int(features.event.code) if features.event else "", *features.values])
        self._write(".csv", text.getvalue().encode())

    def finish(self) -> tuple[()]:
        if self._sfreq:
            self._write(".xdf", self._encoder.message({"type": "end", "topic": "recorder"}, 0.0))
        return ()

    def _note(self, message: messages.Message, time: float) -> None:
        fields = {**vars(message), "type": message.type, "topic": message.topic}
        self._write(".xdf", self._encoder.message(fields, time))

    def _write(self, ending: str, content: bytes) -> None:
        """The file is whole after each call, as a run may end without notice."""
        self._written += len(content)
        if self._written > MAX_WRITTEN_BYTES:
            self._fail(f"it has reached its limit of {MAX_WRITTEN_BYTES >> 30} GiB; decimate the signal")
        if self._has_failed:
            return
        try:
            if ending not in self._files:
                self._files[ending] = self._claim(ending)
            with self._files[ending].open("ab") as file:
                file.write(content)
        except OSError as error:
            self._fail(f"{error.strerror}; check the disk")

    def _claim(self, ending: str) -> Path:
        folder = _inside(Config.from_environment().data / "recordings", SUBFOLDER)
        folder.mkdir(parents=True, exist_ok=True)
        stem = self.settings.file.removesuffix(".xdf").removesuffix(".csv")
        for number in itertools.count(1):
            path = folder / (f"{stem}{ending}" if number == 1 else f"{stem}-{number}{ending}")
            try:
                path.open("xb").close()
                break
            except FileExistsError:
                continue
        return path

    def _fail(self, reason: str) -> None:
        if not self._has_failed:
            self._has_failed = True
            self.warn(f"{self.label} has stopped writing: {reason}.")
