"""The tagging service: publishes each stim as an event on every stream."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from brainloop.config import Config
from brainloop.messages import Event, Run, Samples, Stim
from brainloop.service import Service
from brainloop_tagging.placement import Placer
from brainloop_tagging.wrong_clock import diagnose


class Tagging(Service):
    name = "tagging"
    topics = ("stim", "eeg")

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self._placers: dict[str, Placer] = {}
        self._refused = 0

    def start(self, run: Run) -> None:
        self._placers = {source.stream: Placer(source.stream) for source in run.sources}
        self._refused = 0

    def stop(self) -> None:
        self._placers = {}

    def status(self) -> dict[str, Any]:
        placers = self._placers.values()
        return {
            "placed": sum(placer.placed for placer in placers),
            "held": sum(len(placer.held) for placer in placers),
            "dropped": self._refused + sum(placer.dropped for placer in placers),
        }

    def on_samples(self, samples: Samples) -> None:
        if placer := self._placers.get(samples.stream):
            self._publish(placer, placer.add_samples(samples))

    def on_stim(self, stim: Stim) -> None:
        if self.run is None:
            return
        now = self.bus.now()
        if self.run.virtual:
            now = max([0.0, *(placer.covered_until for placer in self._placers.values())])
        if stim.time is None:
            stim = replace(stim, time=now)
        elif not self.run.virtual and (fault := diagnose(stim.time, now)):
            return self._refuse(fault)
        if stim.stream is not None and stim.stream not in self._placers:
            return self._refuse(f"A tag was dropped: this run has no stream {stim.stream!r:.70}.")
        for placer in self._placers.values():
            if stim.stream in (None, placer.stream):
                self._publish(placer, placer.add_stim(stim))

    def _publish(self, placer: Placer, events: Iterable[Event]) -> None:
        dropped = placer.dropped
        for event in events:
            self.bus.publish(event)
        if placer.dropped > dropped:
            self.report(f"A tag was dropped: {placer.stream} has no samples for its time. Check the amplifier.")

    def _refuse(self, reason: str) -> None:
        self._refused += 1
        self.report(reason)
