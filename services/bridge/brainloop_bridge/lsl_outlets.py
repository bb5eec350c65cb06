"""Decisions, controls, events and, if asked, EEG as LSL streams."""

from collections.abc import Callable
from typing import Any

import numpy as np

from brainloop.lsl import library
from brainloop.messages import Control, Decision, Event, Message, Samples, Stream

VIRTUAL_TIME_SECONDS = 60.0
"""A time this far from now is on a virtual clock, and is stamped as now."""


class LslOutlets:
    def __init__(self, now: Callable[[], float], source: str) -> None:
        self._lsl = library()
        self._now = now
        self._source = source
        self._decision = self._outlet("decision", "Markers", ["item", "repetitions", "confident"], "int32")
        self._control = self._outlet("control", "Control", ["value", "prediction"], "float32")
        self._events = self._outlet("events", "Markers", ["code"], "int32")
        self._eeg: dict[str, tuple[tuple[float, list[str]], Any]] = {}

    def send(self, message: Message) -> None:
        match message:
            case Decision(item=int(item)):
                values = [item, message.repetitions, int(message.confident)]
                self._decision.push_sample(values, self._stamp(message.time))
            case Control():
                self._control.push_sample([message.value, message.prediction or 0], self._stamp(message.time))
            case Event(stream="p1"):
                self._events.push_sample([message.code], self._stamp(message.time))
            case Stream():
                layout = (message.sfreq, message.ch_names)
                if self._eeg.get(message.stream, (None,))[0] != layout:
                    outlet = self._outlet(message.stream, "EEG", message.ch_names, "float32", message.sfreq)
                    self._eeg[message.stream] = (layout, outlet)
            case Samples() if message.stream in self._eeg:
                (_, names), outlet = self._eeg[message.stream]
                if message.data.shape[1] == len(names):
                    outlet.push_chunk((message.data * 1e6).astype(np.float32), self._stamp(message.last_time))

    def _stamp(self, time: float) -> float:
        age = self._now() - time
        return self._lsl.local_clock() - (age if abs(age) < VIRTUAL_TIME_SECONDS else 0.0)

    def _outlet(self, name: str, kind: str, labels: list[str], form: str, sfreq: float = 0.0) -> Any:
        info = self._lsl.StreamInfo(f"brainloop-{name}", kind, len(labels), sfreq, form, f"{self._source}-{name}")
        info.set_channel_labels(labels)
        if kind == "EEG":
            info.set_channel_types("EEG")
            info.set_channel_units("microvolts")
        return self._lsl.StreamOutlet(info, max_buffered=60)
