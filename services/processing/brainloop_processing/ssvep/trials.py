"""Gathers calibration trials, and cuts them into overlapping windows."""

from dataclasses import dataclass

import numpy as np

from brainloop.codes import Code
from brainloop_processing.history import History
from brainloop_processing.items import MAX_MISSING, Event, Signal
from brainloop_processing.nodes.epochs import LATE_EVENT_SECONDS
from brainloop_processing.ssvep.method import Examples
from brainloop_processing.ssvep.spectra import SFREQ, flattened, is_flat

SETTLED_SECONDS = 1.0
"""From the start of the flicker until the gaze and the response have settled."""
LONGEST_SECONDS = 10.0
STEP_SECONDS = 0.25
BOUNDARIES = (Code.VISUAL_STIMULATION_START, Code.VISUAL_STIMULATION_STOP, Code.REJECTION)


@dataclass(frozen=True)
class Trial:
    label: int
    """0 is rest, and k the kth frequency."""
    start: float
    """Of the data, in seconds from the start of the flicker."""
    data: np.ndarray


class Gatherer:
    """Follows one stream. A trial lasts until VisualStimulationStop or, without one, to the end of `window`."""

    def __init__(self, window: tuple[float, float], trials: list[Trial]) -> None:
        self._window = window
        self._trials = trials
        self._longest = max(LONGEST_SECONDS, window[1])
        self._history: History | None = None
        self._open: list[Event] = []
        self._boundaries: list[Event] = []

    def add_signal(self, signal: Signal) -> None:
        self._history = self._history or History(signal, LATE_EVENT_SECONDS + self._longest - min(self._window[0], 0))
        self._history.append(signal)
        while self._open and self._history.covers(self._open[0].onset + self._longest):
            self._close(self._open.pop(0))

    def add_event(self, event: Event) -> None:
        if event.code in BOUNDARIES:
            self._boundaries.append(event)

    def add_trial(self, event: Event) -> None:
        self._open.append(event)

    def flush(self) -> None:
        while self._open:
            self._close(self._open.pop(0))

    def _close(self, event: Event) -> None:
        assert self._history is not None
        self._boundaries = [boundary for boundary in self._boundaries if boundary.onset > event.onset + 1e-3]
        start, stop = min(self._window[0], SETTLED_SECONDS), self._window[1]
        if self._boundaries and (length := self._boundaries[0].onset - event.onset) <= self._longest:
            if self._boundaries[0].code == Code.REJECTION:
                return
            if self._boundaries[0].code == Code.VISUAL_STIMULATION_STOP:
                stop = max(stop, length)
        # A recording may end in the middle of a trial.
        stop = max(self._window[1], min(stop, self._history.stop / self._history.sfreq - event.onset))
        data, missing = self._history.at(event.onset + start + np.arange(round((stop - start) * SFREQ) + 1) / SFREQ)
        if missing <= MAX_MISSING and not is_flat(data):
            self._trials.append(Trial(event.code - Code.LABEL_00, start, data))


def examples(trials: list[Trial], seconds: float, earliest: float = -np.inf, latest: float = np.inf) -> Examples:
    """Windows of this length that start from `earliest` to `latest` seconds into their trial."""
    count = round(seconds * SFREQ)
    windows, numbers = [], []
    for number, trial in enumerate(trials):
        for first in range(0, trial.data.shape[1] - count + 1, round(STEP_SECONDS * SFREQ)):
            if earliest <= trial.start + first / SFREQ <= latest:
                windows.append(trial.data[:, first : first + count])
                numbers.append(number)
    classes = np.array([trials[number].label for number in numbers])
    return Examples(flattened(np.array(windows)), classes, np.array(numbers))
