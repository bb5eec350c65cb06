"""A renderer with no screen. It speaks the browser's protocol, in real or virtual time."""

import threading
import time

from brainloop.client import Bus
from brainloop.messages import Display, Onset, Schedule, Shown

REFRESH_RATE = 60.0


class HeadlessRenderer:
    def __init__(self, bus: Bus) -> None:
        self.id = bus.id
        self._bus = bus
        self._reports: list[Onset | Shown] = []
        self._virtual = False
        bus.subscribe("schedule")

    def serve(self, stopping: threading.Event) -> None:
        next_beat = 0.0
        while not stopping.is_set():
            if time.monotonic() >= next_beat:
                self._bus.publish(Display(renderer=self.id, ready=True, refresh_rate=REFRESH_RATE))
                next_beat = time.monotonic() + 0.5
            while self._reports and (self._virtual or self._reports[0].time <= self._bus.now()):
                self._bus.publish(self._reports.pop(0))
            wait = self._reports[0].time - self._bus.now() if self._reports else 0.1
            message = self._bus.receive(min(max(wait, 0), 0.1))
            if isinstance(message, Schedule):
                self._take(message)
        self._bus.close()

    def _take(self, schedule: Schedule) -> None:
        self._reports = []
        if schedule.paused is None and schedule.renderer == self.id:
            self._virtual = schedule.start is not None
            start = self._bus.now() if schedule.start is None else schedule.start
            for number, cue in enumerate(schedule.cues):
                self._reports.append(Onset(schedule=schedule.id, cue=number, time=start + _on_frame(cue.at)))
            self._reports.sort(key=lambda report: report.time)
            self._reports.append(Shown(schedule=schedule.id, time=start + _on_frame(schedule.duration), complete=True))


def _on_frame(seconds: float) -> float:
    return round(seconds * REFRESH_RATE) / REFRESH_RATE
