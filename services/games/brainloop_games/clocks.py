"""The time of a game: real, virtual, or a recording's."""

from brainloop.client import Bus
from brainloop.messages import Run

STEP_SECONDS = 0.125
LONGEST_STEP_SECONDS = 2.0
"""Samples reach processing ahead of their events by up to a step, and nodes wait only so long for an event."""


class RealClock:
    virtual = False

    def __init__(self, bus: Bus) -> None:
        self._bus = bus

    def now(self) -> float:
        return self._bus.now()

    def shown_until(self, time: float) -> None:
        """A renderer has shown everything up to this time."""

    def idle(self) -> float:
        """Let time pass while the game waits. Returns how many real seconds to wait for a message."""
        return 0.1


class VirtualClock(RealClock):
    """Moves in lock-step with the services, so a run gives the same result however busy the machine is."""

    virtual = True

    def __init__(self, bus: Bus, run: Run) -> None:
        super().__init__(bus)
        self._run = run
        self._now = 0.0
        self._more = True

    def now(self) -> float:
        return self._now

    def shown_until(self, time: float) -> None:
        self.move_to(time)

    def idle(self) -> float:
        if not self._more:
            raise EOFError
        self.move_to(self._now + STEP_SECONDS)
        return 0.0

    def move_to(self, time: float) -> None:
        while self._now < time:
            self._now = min(time, self._now + LONGEST_STEP_SECONDS)
            self._more = self._bus.request(self._run.sources[0].service, "advance", until=self._now, timeout=120)
            self._bus.settle(self._run.followers)


class RecordingClock(VirtualClock):
    """The recording sets the pace, not what is on the screen."""

    def shown_until(self, time: float) -> None:
        pass
