"""Cuts epochs at events."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from brainloop.codes import Code
from brainloop.settings import BaseSettings, EventCode
from brainloop_processing.history import History
from brainloop_processing.items import Epoch, Event, Signal
from brainloop_processing.node import Node

LATE_EVENT_SECONDS = 60
MAX_WAITING = 10_000


@dataclass
class _Trial:
    event: Event
    at_stimulus: bool
    """False while only its label has come."""


class Epochs(Node):
    """An epoch for each flash or trial. Other events pass through in their place among the epochs."""

    name = "epochs"
    category = "Epochs"

    class Settings(BaseSettings):
        labels: list[EventCode] = Field(min_length=1)
        """The codes that give a trial its class."""
        window: tuple[float, float]
        """Seconds from the stimulus."""
        sfreq: float | None = Field(None, ge=1, le=4096)
        """Interpolate to exactly this rate, so that one model fits any amplifier. By default, the signal's."""
        stimulus: EventCode | None = Code.VISUAL_STIMULATION_START
        """Where a stream has this code, it starts the trial, and the label before it only names the class."""
        label_lead: float = Field(0.1, ge=0, le=30)
        """The most seconds by which a label precedes its stimulus."""

        @model_validator(mode="after")
        def _is_a_span(self) -> Self:
            if not (self.window[0] >= -30 and self.window[0] + 0.05 <= self.window[1] <= 60):
                raise ValueError(
                    f"window={list(self.window)} must span 0.05 s or more, between -30 and 60, the start first"
                )
            return self

    def reset(self) -> None:
        self._history: History | None = None
        self._waiting: deque[_Trial | Event] = deque()
        self._first_labelled_stimulus = np.inf
        self._last_whole_flash = -np.inf

    def on_signal(self, signal: Signal) -> Iterator[Epoch | Event]:
        start, stop = self.settings.window
        self._history = self._history or History(signal, LATE_EVENT_SECONDS + stop - start)
        self._history.append(signal)
        yield from self._release()

    def on_events(self, event: Event) -> Iterator[Epoch | Event]:
        if len(self._waiting) >= MAX_WAITING:
            yield from self._release(force=True)
        if event.code == self.settings.stimulus:
            self._add_stimulus(event)
        elif event.code in self.settings.labels:
            self._add_label(event)
        else:
            self._waiting.append(event)
        # A label that comes after its samples must still wait for its stimulus, which is right behind it.
        trial = self._latest_trial()
        if not trial or trial.at_stimulus or self._first_labelled_stimulus == np.inf:
            yield from self._release()

    def finish(self) -> Iterator[Epoch | Event]:
        return self._release(force=True)

    def _add_label(self, label: Event) -> None:
        trial = self._latest_trial()
        if trial and trial.event.code == self.settings.stimulus and abs(label.onset - trial.event.onset) < 1e-3:
            # Files may put simultaneous events in either order.
            trial.event = _labelled(trial.event, label)
            self._first_labelled_stimulus = min(self._first_labelled_stimulus, label.onset)
        else:
            # A tag that names the items that flashed is the flash itself.
            self._waiting.append(_Trial(label, at_stimulus=bool(label.items)))
            if label.items:
                self._last_whole_flash = label.onset

    def _add_stimulus(self, stimulus: Event) -> None:
        if abs(stimulus.onset - self._last_whole_flash) < 1e-3:
            return
        trial = self._latest_trial()
        if trial and not trial.at_stimulus and stimulus.onset - trial.event.onset <= self.settings.label_lead:
            trial.event, trial.at_stimulus = _labelled(stimulus, trial.event), True
            self._first_labelled_stimulus = min(self._first_labelled_stimulus, stimulus.onset)
        else:
            self._waiting.append(_Trial(stimulus, at_stimulus=True))

    def _latest_trial(self) -> _Trial | None:
        return next((entry for entry in reversed(self._waiting) if isinstance(entry, _Trial)), None)

    def _release(self, force: bool = False) -> Iterator[Epoch | Event]:
        while self._waiting:
            entry = self._waiting[0]
            if isinstance(entry, _Trial) and not force and not self._is_due(entry):
                return
            self._waiting.popleft()
            if isinstance(entry, Event):
                yield entry
            elif not entry.at_stimulus and entry.event.onset > self._first_labelled_stimulus:
                self.warn(f"The label at {entry.event.time:.3f} s has no stimulus after it, and is left out.")
            elif self._history:
                yield self._cut(self._history, entry.event)

    def _is_due(self, trial: _Trial) -> bool:
        wait = self.settings.window[1]
        if not trial.at_stimulus and self.settings.stimulus is not None:
            wait = max(wait, self.settings.label_lead)
        return self._history is not None and self._history.covers(trial.event.onset + wait)

    def _cut(self, history: History, event: Event) -> Epoch:
        start, stop = self.settings.window
        sfreq = self.settings.sfreq or history.sfreq
        offsets = start + np.arange(max(round((stop - start) * sfreq), 2)) / sfreq
        data, missing = history.at(event.onset + offsets)
        return Epoch(data, sfreq, history.ch_names, event, missing)


def _labelled(stimulus: Event, label: Event) -> Event:
    return replace(stimulus, code=label.code, items=stimulus.items or label.items)
