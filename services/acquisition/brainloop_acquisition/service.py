"""The acquisition service: opens a run's sources and publishes their samples."""

import threading
from collections.abc import Callable
from functools import partial
from typing import Any

from brainloop import plugins
from brainloop.client import Bus
from brainloop.config import Config
from brainloop.errors import BrainloopError
from brainloop.messages import Run, Source, Stim, Stream
from brainloop.service import Service
from brainloop.settings import validate
from brainloop_acquisition.driver import Context, Driver, Generator
from brainloop_acquisition.drivers.replay import Replay
from brainloop_acquisition.feed import Feed
from brainloop_acquisition.pacer import Pacer

MAX_ADVANCE_SECONDS = 3600


class Acquisition(Service):
    name = "acquisition"
    topics = ("stim",)

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self._feeds: list[Feed] = []
        self._threads: list[threading.Thread] = []
        self._stopping = threading.Event()
        self._virtual_time = 0.0
        self._pacer = Pacer("fast")

    def start(self, run: Run) -> None:
        self._stopping = threading.Event()
        self._virtual_time = max((time for _, time in (run.resume or {}).values()), default=0.0)
        drivers = [self._driver(run, source) for source in run.sources]
        for source, driver in zip(run.sources, drivers, strict=True):
            self._feeds = [*self._feeds, Feed(self.bus, run, source, driver, self.report)]
        self.each_second()
        if not run.virtual:
            for feed in self._feeds:
                self._spawn(partial(feed.follow, self._stopping))
        elif run.game is None:
            self._pacer = Pacer("play" if run.paced else "fast", self._virtual_time)
            self._spawn(partial(self._keep_pace, run))

    def stop(self) -> None:
        self._stopping.set()
        while self._threads:
            self._threads.pop().join()
        feeds, self._feeds = self._feeds, []
        for feed in feeds:
            feed.end()
            with self.reporting():
                feed.driver.close()

    def each_second(self) -> None:
        for feed in self._feeds:
            feed.announce()

    def status(self) -> dict[str, Any]:
        return {"streams": {feed.stream.stream: feed.status() for feed in self._feeds}}

    def on_stim(self, stim: Stim) -> None:
        for feed in self._feeds:
            if stim.stream in (None, feed.stream.stream):
                feed.driver.observe(stim)

    def do_streams(self) -> list[Stream]:
        return [feed.stream for feed in self._feeds]

    def do_drivers(self) -> list[dict[str, Any]]:
        return [
            plugins.describe(driver) | {"virtual": issubclass(driver, Generator), "recorded": driver is Replay}
            for driver in plugins.discover("driver", Driver).values()
        ]

    def do_advance(self, until: float) -> bool:
        """Move a virtual game's time on. The result says whether there is more to come."""
        if self.run is None or not self.run.virtual or self.run.game is None:
            raise BrainloopError("Only a game in virtual time can be advanced.")
        if until > self._virtual_time + MAX_ADVANCE_SECONDS:
            raise BrainloopError(f"Virtual time moves by {MAX_ADVANCE_SECONDS} s at most in one step.")
        return self._advance(until)

    def do_pace(self, pace: str | None = None) -> dict[str, Any]:
        if pace is not None:
            self._pacer.set(pace)
        return {"pace": self._pacer.pace}

    def do_markers(self) -> list[tuple[float, int]] | None:
        """The times and codes of the events in the recording being replayed, if there is one."""
        return next((feed.driver.markers() for feed in self._feeds if isinstance(feed.driver, Replay)), None)

    def _advance(self, until: float) -> bool:
        self._virtual_time = max(self._virtual_time, until)
        for feed in self._feeds:
            feed.advance(until)
        return not all(feed.stream.ended for feed in self._feeds)

    def _keep_pace(self, run: Run) -> None:
        with Bus(str(self.config.bus), name=self.name) as bus:
            for until in self._pacer.times(self._stopping):
                if not self._advance(until):
                    return
                bus.settle(run.followers)

    def _driver(self, run: Run, source: Source) -> Driver:
        kind = plugins.find("driver", Driver, source.driver)
        if run.virtual and not issubclass(kind, Generator):
            raise BrainloopError(f"The {kind.name} driver runs in real time only. Use the speed `real`.")
        number = source.stream.removeprefix("p")  # Not its place: another computer may have the other sources.
        player = int(number) if number.isdecimal() else run.sources.index(source) + 1
        context = Context(self.bus.now, run.seed, player, self.config.replay_folder, self.report)
        return kind(validate(kind.Settings, source.settings, kind.name), context)

    def _spawn(self, work: Callable[[], None]) -> None:
        thread = threading.Thread(target=self.reporting(fatal=True)(work), daemon=True)
        self._threads.append(thread)
        thread.start()
