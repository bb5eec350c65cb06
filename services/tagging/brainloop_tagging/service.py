"""The tagging service: publishes each stim as an event on every stream."""

import threading
from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from brainloop.config import Config
from brainloop.errors import BrainloopError
from brainloop.messages import Event, Onset, Run, Samples, Stim
from brainloop.messages.timing import Edge
from brainloop.service import Service
from brainloop.settings import match_keys, validate
from brainloop_tagging.lsl_markers import LslMarkers
from brainloop_tagging.pairing import MISSES_TO_FORGET, Pairer
from brainloop_tagging.placement import Placer
from brainloop_tagging.pulser import Pulser
from brainloop_tagging.settings import Settings
from brainloop_tagging.tcp import TcpTagging
from brainloop_tagging.wrong_clock import diagnose


class Tagging(Service):
    name = "tagging"
    topics = ("stim", "eeg", "edge", "onset")

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self._placers: dict[str, Placer] = {}
        self._pairers: dict[str, Pairer] = {}
        self._pulser: Pulser | None = None
        self._links: list[tuple[TcpTagging | LslMarkers | Pulser, threading.Thread]] = []
        self._stopping = threading.Event()
        self._onsets: deque[float] = deque(maxlen=1000)
        self._refused = 0

    def start(self, run: Run) -> None:
        settings = self._settings = validate(Settings, run.tagging, "tagging")
        self._placers = {source.stream: Placer(source.stream) for source in run.sources}
        self._pairers = {
            source.stream: Pairer(source.stream, own.get("trigger_kind", "digital") == "digital", settings)
            for source in run.sources
            for own in [match_keys(source.settings, ("trigger", "trigger_kind"))]
            if own.get("trigger") is not None
        }
        self._refused = 0
        self._onsets.clear()
        self._stopping = threading.Event()
        if run.virtual:
            if settings.port or settings.lsl:
                raise BrainloopError("Trigger boxes and LSL markers work in real time only. Use the speed `real`.")
            return
        if settings.port is not None:
            self._pulser = Pulser(settings, self.bus, self.report)
            self._serve(self._pulser)
        for name in settings.lsl:
            self._serve(LslMarkers(name, settings.markers, self.bus, self.report))
        if settings.tcp != "off":
            self._listen(settings.tcp, chosen="tcp" in run.tagging)

    def stop(self) -> None:
        self._stopping.set()
        for stream, pairer in self._pairers.items():
            self._place(self._placers[stream], pairer.release(float("inf")))
        self._placers, self._pairers, self._pulser = {}, {}, None
        while self._links:
            link, thread = self._links.pop()
            thread.join()
            link.close()

    def status(self) -> dict[str, Any]:
        placers, pairers, pulser = self._placers.values(), self._pairers, self._pulser
        status: dict[str, Any] = {
            "placed": sum(placer.placed for placer in placers),
            "held": sum(len(placer.held) for placer in placers) + sum(pairer.held for pairer in pairers.values()),
            "dropped": self._refused + sum(placer.dropped for placer in placers),
        }
        if pairers:
            status["edges"] = {
                stream: {"paired": pairer.paired, "missing": pairer.missing, "unclaimed": pairer.unclaimed}
                for stream, pairer in pairers.items()
            }
        if pulser:
            status["pulses"] = {"sent": pulser.sent, "skipped": pulser.skipped}
        return status

    def on_samples(self, samples: Samples) -> None:
        if placer := self._placers.get(samples.stream):
            self._publish(placer, placer.add_samples(samples))
            self._pair(placer)

    def on_edge(self, edge: Edge) -> None:
        if pairer := self._pairers.get(edge.stream):
            pairer.add_edge(edge)

    def on_onset(self, onset: Onset) -> None:
        self._onsets.append(onset.time)  # The tags of a cue have exactly this time.

    def on_stim(self, stim: Stim) -> None:
        if self.run is None:
            return
        try:
            stim = self._checked(stim)
        except BrainloopError as error:
            self._refused += 1
            return self.report(f"A tag was dropped: {error}")
        assert stim.time is not None
        stimulus = stim.sample is None and self._is_stimulus(stim)
        if self._pulser and (stimulus or (stim.sample is None and 0 < stim.code < 256)):
            self._pulser.send(stim.code, stim.time)
        for placer in self._placers.values():
            if stim.stream in (None, placer.stream):
                pairer = self._pairers.get(placer.stream) if stim.sample is None else None
                self._place(placer, pairer.add_stim(stim, stimulus) if pairer else [stim])
                self._pair(placer)

    def do_tag(self, stim: Stim) -> float | None:
        """Put a tag on the bus for a sender that wants to know whether it was taken. Returns its time."""
        if self.run is None:
            raise BrainloopError("No run is active, so there is nothing to tag. Start one first.")
        try:
            stim = self._checked(stim)
        except BrainloopError as error:
            raise BrainloopError(f"The tag was refused: {error}") from None
        self.bus.publish(stim)
        return stim.time

    def do_time(self) -> float:
        return self.bus.now()

    def _checked(self, stim: Stim) -> Stim:
        assert self.run is not None
        now = self.bus.now()
        if self.run.virtual:
            now = max([0.0, *(placer.covered_until for placer in self._placers.values())])
        if stim.stream is not None and stim.stream not in self._placers:
            raise BrainloopError(f"this run has no stream {stim.stream!r:.70}.")
        if stim.time is None:
            return replace(stim, time=now)
        if not self.run.virtual and (cause := diagnose(stim.time, now)):
            raise BrainloopError(f"its time {cause}. Send seconds on the bus's clock, or no time at all.")
        return stim

    def _is_stimulus(self, stim: Stim) -> bool:
        settings = self._settings
        return stim.code in settings.stimuli or stim.code in settings.bytes or stim.time in self._onsets

    def _pair(self, placer: Placer) -> None:
        if pairer := self._pairers.get(placer.stream):
            missing = pairer.missing
            self._place(placer, pairer.release(placer.covered_until))
            if pairer.missing > missing and pairer.misses_in_a_row >= MISSES_TO_FORGET:
                self.report(
                    f"The trigger channel of {placer.stream} shows no edges for the stimuli, so software times are "
                    "used. Check the cable or the photodiode, and the settings trigger_mask and tagging.window."
                )

    def _place(self, placer: Placer, stims: Iterable[Stim]) -> None:
        self._publish(placer, (event for stim in stims for event in placer.add_stim(stim)))

    def _publish(self, placer: Placer, events: Iterable[Event]) -> None:
        dropped = placer.dropped
        for event in events:
            self.bus.publish(event)
        if placer.dropped > dropped:
            self.report(f"A tag was dropped: {placer.stream} has no samples for its time. Check the amplifier.")

    def _listen(self, address: str, chosen: bool) -> None:
        try:
            self._serve(TcpTagging(address, self.bus, self.report))
        except (OSError, ValueError, TypeError) as error:
            text = f"TCP Tagging cannot listen on {address!r:.80} ({error}). Choose another port with tagging.tcp."
            if chosen:
                raise BrainloopError(text) from error
            self.report(text)  # Probably another stack has the default port, and this run may not need it.

    def _serve(self, link: TcpTagging | LslMarkers | Pulser) -> None:
        work = self.reporting(fatal=True)(link.serve)
        thread = threading.Thread(target=work, args=(self._stopping,), daemon=True)
        self._links.append((link, thread))
        thread.start()
