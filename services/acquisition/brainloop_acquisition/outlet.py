"""Turns timed blocks into messages: the EEG, the markers, and the edges of the trigger channel."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from brainloop.errors import BrainloopError
from brainloop.messages import Message, Samples, Stim
from brainloop.messages.timing import Edge
from brainloop.settings import unknown
from brainloop_acquisition import drift, edges
from brainloop_acquisition.driver import AmplifierSettings, Layout
from brainloop_acquisition.timeline import Timed


class Outlet:
    def __init__(
        self, stream: str, layout: Layout, settings: AmplifierSettings, publish: Callable[[Message], None]
    ) -> None:
        self.next_index: int | None = None
        """As published, which resampling makes differ from the amplifier's."""
        self._stream = stream
        self._publish = publish
        self._correction = drift.MODES[settings.drift](layout.sfreq)
        self._keeps_samples = settings.drift == "keep"
        self._trigger = None if settings.trigger is None else _column(settings.trigger, layout.ch_names)
        self._detector = edges.detector(settings, layout.sfreq)
        self._width = len(layout.ch_names)
        self._eeg = [
            column
            for column, name in enumerate(layout.ch_names)
            if column != self._trigger and name not in layout.auxiliary
        ]
        if not self._eeg:
            raise BrainloopError(f"The source of {stream} has no EEG channel. Choose another source or trigger.")
        self.ch_names = [layout.ch_names[column] for column in self._eeg]

    def eeg(self, data: np.ndarray) -> np.ndarray:
        return data if len(self._eeg) == self._width else data[:, self._eeg]

    def send(self, timed: Timed) -> None:
        block, stream = timed.block, self._stream
        samples = Samples(
            stream=stream,
            index=timed.first,
            time=timed.time,
            period=timed.period,
            raw_time=timed.arrival,
            data=self.eeg(block.data),
        )
        corrected = list(self._correction.correct(samples))
        for marker in block.markers:
            if marker.code is not None:
                stim = Stim(
                    code=marker.code,
                    time=self._correction.time_of(samples, marker.sample),
                    stream=stream,
                    duration=marker.duration,
                    items=marker.items,
                    ref=marker.ref,
                    data=marker.data,
                )
                self._publish(replace(stim, sample=timed.first + marker.sample) if self._keeps_samples else stim)
        if self._trigger is not None:
            for offset, value in self._detector.find(block.data[:, self._trigger]):
                self._publish(Edge(stream=stream, time=self._correction.time_of(samples, offset), value=value))
        for message in corrected:
            self._publish(message)
            if isinstance(message, Samples):
                self.next_index = message.index + len(message.data)


def _column(name: str, ch_names: list[str]) -> int:
    folded = [known.strip().casefold() for known in ch_names]
    if name.strip().casefold() not in folded:
        raise unknown("trigger channel", name, ch_names)
    return len(folded) - 1 - folded[::-1].index(name.strip().casefold())  # Triggers come after the EEG.
