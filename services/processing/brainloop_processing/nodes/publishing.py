"""Puts a scenario's own events, numbers and signals on the bus."""

from collections.abc import Iterator

import numpy as np
from pydantic import Field

from brainloop import messages
from brainloop.settings import BaseSettings
from brainloop_processing.items import MAX_MISSING, Event, Features, Notice, Signal
from brainloop_processing.node import Node
from brainloop_processing.nodes.views import Quota

MARK = "from_scenario"
TAGS_A_SECOND = 100
BLOCK_SECONDS = 1 / 16


class BusOut(Node):
    """Publishes events as tags, the mean of features as `control`, and a signal as the stream `out-NAME`. A tag is
    recorded and comes back through `source`, and is never published a second time."""

    name = "bus-out"
    category = "Output"
    optional = ("signal", "events", "features")
    many = ("events",)

    class Settings(BaseSettings):
        stream: str = Field("1", pattern=r"^[A-Za-z0-9_-]{1,40}$", coerce_numbers_to_str=True)
        """The NAME of the signal's stream. Its prefix keeps it from passing for an amplifier's."""

    def reset(self) -> None:
        self._tags = Quota(1.0, TAGS_A_SECOND)
        self._descriptions = Quota(1.0)
        self._has_warned = False
        self._held = np.empty(0)
        self._stop = -1

    def on_events(self, event: Event) -> Iterator[Notice]:
        if MARK in event.data:
            return
        if self._tags.allows(event.onset):
            tag = messages.Stim(
                code=int(event.code),
                time=event.time,
                duration=event.duration,
                items=event.items,
                ref=event.ref,
                data=event.data | {MARK: True},
            )
            yield Notice(tag)
        elif not self._has_warned:
            self._has_warned = True
            self.warn(f"{self.label} drops tags beyond {TAGS_A_SECOND} a second. Filter its events.")

    def on_features(self, features: Features) -> Iterator[Notice]:
        if features.missing <= MAX_MISSING:
            yield Notice(messages.Control(run="", time=features.time, value=float(features.values.mean())))

    def on_signal(self, signal: Signal) -> Iterator[Notice]:
        stream, size = f"out-{self.settings.stream}", max(1, round(signal.sfreq * BLOCK_SECONDS))
        self._held = (
            np.vstack([self._held, signal.data]) if signal.start == self._stop and len(self._held) else signal.data
        )
        self._stop = signal.stop
        while len(self._held) >= size:
            index, period = self._stop - len(self._held), signal.period or 1 / signal.sfreq
            data, self._held = self._held[:size], self._held[size:]
            time = signal.time + (index - signal.start) * period
            if self._descriptions.allows(index / signal.sfreq):
                yield Notice(
                    messages.Stream(
                        stream=stream, run="", driver=self.name, sfreq=signal.sfreq, ch_names=signal.ch_names
                    )
                )
            yield Notice(
                messages.Samples(stream=stream, index=index, time=time, period=period, raw_time=time, data=data)
            )
