"""Between the games service and a renderer."""

from dataclasses import dataclass, field
from typing import Any

from brainloop.messages.base import Message


@dataclass(kw_only=True)
class Cue:
    at: float
    """Seconds from the start of the schedule."""
    duration: float
    show: dict[str, Any]
    tagged: bool = True
    """The photodiode patch lights only for these."""


class Display(Message):
    """A renderer's heartbeat."""

    renderer: str
    ready: bool
    """False until the warning is accepted, and while the page is hidden."""
    refresh_rate: float
    name: str = ""
    """The screen's lasting name, under which its offset is stored."""


class Schedule(Message):
    """What to show for the next seconds. It replaces any schedule still running."""

    id: str
    run: str
    game: str
    renderer: str
    """The one that reports back. Others only watch."""
    scene: dict[str, Any]
    duration: float
    cues: list[Cue] = field(default_factory=list)
    start: float | None = None
    """Set in virtual time: report this plus the seconds since the schedule's first frame."""
    paused: str | None = None
    """Why the game is paused, as a sentence."""


class Update(Message):
    """Changes some keys of a running schedule's scene."""

    schedule: str
    scene: dict[str, Any]


class Onset(Message):
    """A cue really appeared."""

    schedule: str
    cue: int
    time: float


class Shown(Message):
    """A schedule ran to its end, or was cut short."""

    schedule: str
    time: float
    complete: bool
    dropped_frames: int = 0


class Hold(Message):
    """Pauses the game until the same key is sent with no reason."""

    key: str
    reason: str | None = None
