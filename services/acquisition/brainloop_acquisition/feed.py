"""Carries one driver's samples to the bus."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from brainloop.client import Bus
from brainloop.messages import Run, Samples, Source, Stim, Stream
from brainloop_acquisition.driver import Block, Driver, Generator
from brainloop_acquisition.sample_clock import SampleClock

PLAUSIBLE_VOLTS = (1e-8, 1e-2)
RANGE_CHECK_SECONDS = 10


class Feed:
    def __init__(self, bus: Bus, run: Run, source: Source, driver: Driver, report: Callable[[str], None]) -> None:
        self.driver = driver
        layout = driver.open()
        self.stream = Stream(
            stream=source.stream, run=run.id, driver=driver.name, sfreq=layout.sfreq, ch_names=layout.ch_names
        )
        self.n_samples = 0
        self.lost = 0
        self._bus = bus
        self._report = report
        self._clock = SampleClock(layout.sfreq)
        # A game on a recording tags the flashes itself, with the groups that it drew for them.
        self._sends_markers = run.game is None or not isinstance(driver, Generator)
        self._range_checked = False
        if run.virtual and isinstance(driver, Generator):
            driver.origin = 0.0

    def announce(self) -> None:
        self._bus.publish(self.stream)

    def follow(self, stopping: threading.Event) -> None:
        """Publish in real time until told to stop or the source ends."""
        try:
            while not stopping.is_set():
                block = self.driver.read(timeout=0.1)
                arrival = self._bus.now()
                if block is not None and len(block.data):
                    index = self.n_samples + block.lost
                    self._clock.observe(index + len(block.data) - 1, arrival)
                    self._publish(block, self._clock.time_of(index), self._clock.period, arrival)
        except EOFError:
            self.end()

    def advance(self, until: float) -> None:
        """Publish the samples up to a virtual time."""
        assert isinstance(self.driver, Generator)
        rate = self.driver.true_rate
        try:
            while not self.stream.ended and (due := math.floor(until * rate) + 1 - self.n_samples) > 0:
                block = self.driver.take(min(due, math.ceil(rate)))
                start = self.n_samples / rate
                self._publish(block, start, 1 / rate, start + (len(block.data) - 1) / rate)
        except EOFError:
            self.end()

    def end(self) -> None:
        if not self.stream.ended:
            self.stream = replace(self.stream, ended=True)
            self.announce()

    def _publish(self, block: Block, time: float, period: float, raw_time: float) -> None:
        name, index = self.stream.stream, self.n_samples + block.lost
        for marker in block.markers if self._sends_markers else ():
            if marker.code is not None:
                self._bus.publish(
                    Stim(
                        code=marker.code,
                        time=time + marker.sample * period,
                        stream=name,
                        sample=index + marker.sample,
                        duration=marker.duration,
                        items=marker.items,
                        ref=marker.ref,
                        data=marker.data,
                    )
                )
        self._bus.publish(
            Samples(stream=name, index=index, time=time, period=period, raw_time=raw_time, data=block.data)
        )
        self.n_samples = index + len(block.data)
        self.lost += block.lost
        if not self._range_checked and index > RANGE_CHECK_SECONDS * self.stream.sfreq and len(block.data) > 4:
            self._check_range(block.data)

    def _check_range(self, data: np.ndarray) -> None:
        self._range_checked = True
        spread = float(np.median(np.nan_to_num(data.std(axis=0))))
        if not PLAUSIBLE_VOLTS[0] < spread < PLAUSIBLE_VOLTS[1]:
            self._report(
                f"The signal of {self.stream.stream} varies by {spread:.1e} V, which is not the size of EEG. "
                "Check the source's unit and the electrodes."
            )
