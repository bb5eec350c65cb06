"""Several players who attend to the same flashes."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate

import numpy as np
from pydantic import Field

from brainloop.codes import Code
from brainloop.errors import BrainloopError
from brainloop.settings import BaseSettings
from brainloop_processing.fusion import Fusion, Team, Views
from brainloop_processing.items import MAX_MISSING, Epoch, Event, Item, Score, Signal
from brainloop_processing.node import Node, State
from brainloop_processing.nodes.p300 import FlashClassifier

SHARED_CODES = (Code.TRIAL_START, Code.SEGMENT_START, Code.SEGMENT_STOP, Code.REJECTION, Code.TRAIN)
SAME_FLASH_SECONDS = 0.03
PATIENCE_SECONDS = 5.0
"""Longer than a repetition, which is how far one stream may run ahead of another in virtual time."""
MISSED_REMEMBERED = 1000


@dataclass(frozen=True)
class TeamEpoch(Item):
    kind = "team_epochs"

    event: Event
    data: np.ndarray
    """The players' channels, one below the other. Plain fields like these can be journalled."""
    players: list[int]
    ends: list[int]
    """The row at which each player's channels end."""
    sfreq: float

    @classmethod
    def of(cls, event: Event, views: Views, sfreq: float) -> "TeamEpoch":
        data = np.vstack(list(views.values())) if views else np.empty((0, 0))
        return cls(event, data, list(views), list(accumulate(map(len, views.values()))), sfreq)

    @property
    def views(self) -> Views:
        return dict(zip(self.players, np.split(self.data, self.ends), strict=False))

    @property
    def missing(self) -> float:
        return 0.0 if self.players else 1.0


@dataclass
class _Slot:
    event: Event
    opened: float
    parts: dict[str, Epoch | Event] = field(default_factory=dict)


class Join(Node):
    """Gathers every player's epoch of each flash. It goes on without a player whose EEG stops, until it is back."""

    name = "join"
    category = "Epochs"
    many = ("signal", "epochs", "events")

    class Settings(BaseSettings):
        streams: list[str] = Field(min_length=1, max_length=16)
        """One for each player."""

    def reset(self) -> None:
        self._clocks: dict[str, float] = {}
        self._slots: deque[_Slot] = deque()
        self._missed = {stream: deque[Event](maxlen=MISSED_REMEMBERED) for stream in self.settings.streams}
        self._absent: set[str] = set()

    def on_signal(self, signal: Signal) -> Iterator[TeamEpoch | Event]:
        """The signals only tell the time."""
        self._clocks = self._clocks or dict.fromkeys(self.settings.streams, signal.time)
        self._clocks[signal.stream] = signal.time + len(signal.data) * signal.period
        return self._release()

    def on_epochs(self, epoch: Epoch) -> Iterator[TeamEpoch | Event]:
        self._add(epoch.event, epoch)
        return self._release()

    def on_events(self, event: Event) -> Iterator[TeamEpoch | Event]:
        if event.code in SHARED_CODES:
            self._add(event, event)
        return self._release()

    def finish(self) -> Iterator[TeamEpoch | Event]:
        return self._release(force=True)

    @property
    def _now(self) -> float:
        return max(self._clocks.values(), default=0.0)

    def _add(self, event: Event, part: Epoch | Event) -> None:
        if event.stream not in self._missed:
            raise BrainloopError(f"A join node is fed the stream {event.stream}. Add it to the node's `streams`.")
        missed = self._missed[event.stream]
        if any(_same(event, other) for other in missed):
            return  # Too late: the others have gone on.
        missed.clear()
        slot = next((slot for slot in self._slots if event.stream not in slot.parts and _same(event, slot.event)), None)
        if slot is None:
            self._slots.append(slot := _Slot(event, self._now))
        slot.parts[event.stream] = part

    def _release(self, force: bool = False) -> Iterator[TeamEpoch | Event]:
        while self._slots:
            slot, since = self._slots[0], self._now - PATIENCE_SECONDS
            lacking = [stream for stream in self.settings.streams if stream not in slot.parts]
            if not force and slot.opened >= since and any(self._may_yet_come(stream, since) for stream in lacking):
                return
            self._slots.popleft()
            for stream in lacking:
                self._missed[stream].append(slot.event)
            epochs = {stream: part for stream, part in slot.parts.items() if isinstance(part, Epoch)}
            yield self._team_epoch(epochs) if epochs else slot.event

    def _may_yet_come(self, stream: str, since: float) -> bool:
        has_gone_past = any(stream in slot.parts for slot in self._slots)
        return self._clocks.get(stream, since) >= since and not has_gone_past

    def _team_epoch(self, epochs: dict[str, Epoch]) -> TeamEpoch:
        views = {}
        for number, stream in enumerate(self.settings.streams, start=1):
            if stream in epochs and epochs[stream].missing <= MAX_MISSING:
                views[number] = epochs[stream].data
                self._absent.discard(stream)
            elif stream not in self._absent:
                self._absent.add(stream)
                self.warn(f"Player {number}'s EEG is missing. Play goes on with the others until it is back.")
        first = next(epochs[stream] for stream in self.settings.streams if stream in epochs)
        return TeamEpoch.of(first.event, views, first.sfreq)


def _same(first: Event, second: Event) -> bool:
    return (first.code, first.ref) == (second.code, second.ref) and abs(first.time - second.time) < SAME_FLASH_SECONDS


class TeamClassifier(FlashClassifier[TeamEpoch, Team]):
    """Gives each flash one log-likelihood ratio from all the players."""

    name = "team-classifier"
    category = "Learning"

    class Settings(FlashClassifier.Settings):
        fusion: Fusion = "weighted"
        """Add the players' scores by reliability or, `multi`, as they are; `hyper` decodes all channels as one head."""

    def on_epochs(self, epoch: TeamEpoch) -> Iterator[Score]:
        return self._classify(epoch)

    def _fit(self, examples: list[TeamEpoch], is_target: np.ndarray) -> Team | None:
        flashes = [example.views for example in examples]
        return Team.learn(self._kind, self.settings.fusion, flashes, is_target, examples[0].sfreq)

    def _restore(self, state: State) -> Team:
        return Team.restore(self._kind, self.settings.fusion, state)

    def _score(self, model: Team, flash: TeamEpoch) -> float:
        return model.score(flash.views)
