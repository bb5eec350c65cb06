"""A recording as a row of trials that can be cut anywhere without sharing EEG."""

import re
from bisect import bisect_left
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np

from brainloop.codes import code_name
from brainloop.errors import BrainloopError
from brainloop_processing import channels
from brainloop_processing.graph import Graph
from brainloop_processing.nodes.epochs import Epochs
from brainloop_recordings import Recording

SIMULTANEOUS_SECONDS = 1e-3
INTERPOLATION_SECONDS = 0.05
"""An epoch is interpolated from samples a little beyond its ends."""


@dataclass(frozen=True)
class Session:
    recording: Recording
    subject: str
    codes: np.ndarray
    """Each trial's label."""
    marked: np.ndarray
    """The second of each trial's first marker."""
    onsets: np.ndarray
    """The second that each trial's window counts from."""
    window: tuple[float, float]
    """Covers every epoch that the scenario cuts from a trial."""

    @classmethod
    def of(cls, recording: Recording, subject: str, graph: Graph) -> "Session":
        cutters = [node.settings for node in graph.nodes.values() if isinstance(node, Epochs)]
        if not cutters:
            raise BrainloopError(f"Scenario {graph.scenario.name} cuts no trials to evaluate. Add an epochs node.")
        labels = sorted({label for cutter in cutters for label in cutter.labels})
        events = [(marker.sample / recording.sfreq, marker.code) for marker in recording.markers]
        trials = [(time, code) for time, code in events if code in labels]
        if len({code for _, code in trials}) < 2:
            needed = ", ".join(f"{code_name(code)} ({code})" for code in labels)
            raise BrainloopError(
                f"{recording.name} needs trials of two or more of {needed}. See its events with `brainloop info`."
            )
        stimuli = [time for time, code in events if code is not None and code == cutters[0].stimulus]
        times = np.array([time for time, _ in trials])
        onsets = np.array([_onset(time, stimuli, cutters[0].label_lead) for time in times])
        window = (min(cutter.window[0] for cutter in cutters), max(cutter.window[1] for cutter in cutters))
        codes = np.array([code for _, code in trials])
        return cls(replace(recording.eeg(), states={}), subject, codes, np.minimum(times, onsets), onsets, window)

    def __len__(self) -> int:
        return len(self.codes)

    def clear_of(self, trial: int) -> int:
        """How many trials end before this one's epoch begins."""
        begins = self.onsets[trial] + min(self.window[0], 0)
        return int((self.onsets[:trial] + self.window[1] + INTERPOLATION_SECONDS <= begins).sum())

    def part(self, start: int, stop: int) -> Recording:
        """The recording with only these trials. It keeps the EEG before them, so that filters have settled."""
        recording = self.recording
        first = self.marked[start] if start else -np.inf
        last = self.marked[stop] if stop < len(self) else np.inf
        markers = [marker for marker in recording.markers if first <= marker.sample / recording.sfreq < last]
        end = self.onsets[stop - 1] + self.window[1] + INTERPOLATION_SECONDS
        return replace(recording, markers=markers, data=recording.data[: int(np.ceil(end * recording.sfreq))])

    def has_channels_of(self, other: "Session") -> bool:
        ours, theirs = ({channels.canonical(name) for name in one.recording.ch_names} for one in (self, other))
        return ours >= theirs

    def on_channels_of(self, other: "Session") -> Recording:
        recording, wanted = self.recording, other.recording
        if recording.ch_names == wanted.ch_names or not self.has_channels_of(other):
            return recording
        picks = channels.pick(wanted.ch_names, recording.ch_names)
        return replace(recording, data=recording.data[:, picks], ch_names=wanted.ch_names, ch_types=wanted.ch_types)


def subject_of(name: str) -> str:
    """`sub-01` in a BIDS path, `S001` in `S001R04.edf`, else the file's name up to the first `-`, `_` or `.`."""
    if bids := re.search(r"(?<![a-z])sub(?:ject)?[-_ ]?\d+|(?<![a-z])sub-[a-z0-9]+", name, re.IGNORECASE):
        return bids.group()
    return re.split(r"[-_. ]|(?<=\d)R\d", PurePath(name).name)[0] or name


def _onset(label: float, stimuli: list[float], lead: float) -> float:
    following = bisect_left(stimuli, label - SIMULTANEOUS_SECONDS)
    return stimuli[following] if following < len(stimuli) and stimuli[following] - label <= lead else label
