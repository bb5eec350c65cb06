"""Carries one driver's samples to the bus, and gets the device back when it goes."""

import math
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from brainloop.client import Bus
from brainloop.errors import BrainloopError
from brainloop.messages import Hold, Run, Source, Stream
from brainloop.messages.timing import Timing
from brainloop_acquisition.checks import Checks
from brainloop_acquisition.driver import AmplifierSettings, Driver, Generator, Unplugged
from brainloop_acquisition.outlet import Outlet
from brainloop_acquisition.timeline import Timed, Timeline

READ_SECONDS = 0.1
PAUSE_AFTER_SECONDS = 2.0
REOPEN_AFTER_SECONDS = 6.0
RETRY_SECONDS = 0.5


class Feed:
    def __init__(self, bus: Bus, run: Run, source: Source, driver: Driver, report: Callable[[str], None]) -> None:
        self.driver = driver
        self._bus = bus
        self._report = report
        self._virtual = run.virtual
        self._settings = driver.settings if isinstance(driver.settings, AmplifierSettings) else AmplifierSettings()
        try:
            self._layout = driver.open()
            self._outlet = Outlet(source.stream, self._layout, self._settings, bus.publish)
        except BaseException:
            driver.close()
            raise
        self.stream = Stream(
            stream=source.stream,
            run=run.id,
            driver=driver.name,
            sfreq=self._layout.sfreq,
            ch_names=self._outlet.ch_names,
        )
        self.timeline = Timeline(self._layout.sfreq, lossless=isinstance(driver, Generator))
        # A game on a recording tags the flashes itself, with the groups that it drew for them.
        self._sends_markers = run.game is None or not isinstance(driver, Generator)
        self._checks = Checks(self.stream)
        self._fault: str | None = None
        self._holding = threading.Lock()
        self._jumped = bus.clock.fit.jumped
        if run.virtual and isinstance(driver, Generator):
            driver.origin = 0.0
        if run.resume and source.stream in run.resume:
            index, time = run.resume[source.stream]
            self._resume(int(index), time)

    def announce(self) -> None:
        self._bus.publish(self.stream)
        self._bus.publish(self.timing())
        with self._holding:
            if self._fault is not None:
                self._publish_hold()

    def timing(self) -> Timing:
        timeline, driver = self.timeline, self.driver
        rate = driver.true_rate if self._virtual and isinstance(driver, Generator) else 1 / timeline.clock.period
        return Timing(
            stream=self.stream.stream,
            run=self.stream.run,
            rate=rate,
            drift_ppm=(rate / self.stream.sfreq - 1) * 1e6,
            jitter=timeline.jitter,
            gaps=timeline.gaps,
            lost=timeline.lost,
            steps=timeline.clock.steps,
            connected=self._fault is None,
            trigger=None if self._settings.trigger is None else self._settings.trigger_kind,
        )

    def status(self) -> dict[str, float]:
        timing = self.timing()
        figures = {name: getattr(timing, name) for name in ("rate", "drift_ppm", "gaps", "lost", "steps", "connected")}
        samples = self._outlet.next_index or self.timeline.next_index
        return figures | {"samples": samples, "jitter_seconds": timing.jitter}

    def follow(self, stopping: threading.Event) -> None:
        """Publish in real time until told to stop or the source ends."""
        try:
            while not stopping.is_set():
                try:
                    self._read(stopping)
                except Unplugged as error:
                    self._send(self.timeline.flush())
                    self._hold(str(error))
                    self._reconnect(stopping)
            self._send(self.timeline.flush())
        except EOFError:
            self._send(self.timeline.flush())
            self.end()

    def advance(self, until: float) -> None:
        """Publish the samples up to a virtual time."""
        assert isinstance(self.driver, Generator)
        rate, timeline = self.driver.true_rate, self.timeline
        try:
            while not self.stream.ended and (due := math.floor(until * rate) + 1 - timeline.next_index) > 0:
                block, first = self.driver.take(min(due, math.ceil(rate))), timeline.next_index
                timeline.next_index += len(block.data)
                self._send([Timed(block, first, first / rate, 1 / rate, (timeline.next_index - 1) / rate)])
        except EOFError:
            self.end()

    def end(self) -> None:
        self._hold(None)
        if not self.stream.ended:
            self.stream = replace(self.stream, ended=True)
            self.announce()

    def _resume(self, index: int, time: float) -> None:
        driver = self.driver
        self.timeline.next_index = index
        if not isinstance(driver, Generator):
            self.timeline.resume(index, time)
        elif self._virtual:
            driver.generated = index
        else:
            driver.generated = index + max(1, round((self._bus.now() - time) * driver.true_rate))
            driver.origin = self._bus.now() - driver.generated / driver.true_rate
            self.timeline.skip(driver.generated - index)
        self._publish_hold()  # The process before this one may have left the game paused.

    def _read(self, stopping: threading.Event) -> None:
        silence = 0.0  # Counted in reads, so that a stalled computer is not taken for a lost device.
        while not stopping.is_set():
            block = self.driver.read(timeout=READ_SECONDS)
            arrival = self._bus.now()
            self._follow_bus_clock()
            if block is not None and len(block.data):
                silence = 0.0
                self._hold(None)
                self._send(self.timeline.add(block, arrival if block.stamp is None else block.stamp))
            elif not isinstance(self.driver, Generator):
                silence += READ_SECONDS
                if silence > PAUSE_AFTER_SECONDS:
                    self._hold(self._fault or "It has stopped sending.")
                if silence > REOPEN_AFTER_SECONDS:
                    raise Unplugged("It has stopped sending.")

    def _follow_bus_clock(self) -> None:
        """A jump of the bus's clock is no loss of samples."""
        if jump := (jumped := self._bus.clock.fit.jumped) - self._jumped:
            self._jumped = jumped
            self._send(self.timeline.flush())
            self.timeline.shift(jump)
            self._checks.interrupt()
            if isinstance(self.driver, Generator) and self.driver.origin is not None:
                self.driver.origin += jump

    def _reconnect(self, stopping: threading.Event) -> None:
        self.timeline.interrupt()
        self._checks.interrupt()
        while True:
            with suppress(BrainloopError, OSError):
                self.driver.close()
            if stopping.wait(RETRY_SECONDS):
                return
            with suppress(BrainloopError, OSError):
                if self.driver.open() == self._layout:
                    return
                self._hold("It is back with other channels or another rate. Set it up as it was.")

    def _hold(self, fault: str | None) -> None:
        if fault != self._fault:
            with self._holding:
                self._fault = fault
                if reason := self._publish_hold():
                    self._report(reason)

    def _publish_hold(self) -> str | None:
        name = self.stream.stream
        reason = self._fault and (
            f"The amplifier of {name} is lost. {self._fault} Check its cable and power; the run then goes on."
        )
        self._bus.publish(Hold(key=f"amplifier-{name}", reason=reason))
        return reason

    def _send(self, blocks: list[Timed]) -> None:
        for timed in blocks:
            if not self._sends_markers:
                timed.block.markers = []
            self._outlet.send(timed)
            for warning in self._checks.add(self._outlet.eeg(timed.block.data), timed.arrival):
                self._report(warning)
