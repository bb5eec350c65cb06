"""Plays a file as if it were an amplifier."""

from bisect import bisect_left
from dataclasses import replace
from pathlib import Path

from brainloop.errors import BrainloopError
from brainloop_acquisition.driver import Block, Generator, Layout
from brainloop_recordings import Options, read


class Replay(Generator):
    """A recording, with its events."""

    name = "replay"

    class Settings(Options):
        file: str
        """A path inside the recordings folder."""

    def open(self) -> Layout:
        events_file = self.settings.events_file and str(self._inside_folder(self.settings.events_file))
        options = self.settings.model_copy(update={"events_file": events_file})
        self._recording = read(self._inside_folder(self.settings.file), options).eeg()
        self._positions = [marker.sample for marker in self._recording.markers]
        self.true_rate = self._recording.sfreq
        self.block_size = max(1, round(self.true_rate / 16))
        return Layout(self._recording.sfreq, self._recording.ch_names)

    def generate(self, start: int, count: int) -> Block:
        data = self._recording.data[start : start + count]
        if not len(data):
            raise EOFError
        first, last = (bisect_left(self._positions, edge) for edge in (start, start + len(data)))
        markers = self._recording.markers[first:last]
        return Block(data, markers=[replace(marker, sample=marker.sample - start) for marker in markers])

    def markers(self) -> list[tuple[float, int]]:
        return [
            (marker.sample / self.true_rate, marker.code)
            for marker in self._recording.markers
            if marker.code is not None
        ]

    def _inside_folder(self, name: str) -> Path:
        folder = self.context.replay_folder.resolve()
        path = (folder / name.replace("\0", "")).resolve()
        if not path.is_relative_to(folder):
            raise BrainloopError(f"Only files inside {folder} can be replayed. Copy the recording there.")
        return path
