"""Commands, health and the life of a run."""

from dataclasses import dataclass, field
from typing import Any

from brainloop.messages.base import Message


@dataclass(kw_only=True)
class Source:
    stream: str
    driver: str
    settings: dict[str, Any] = field(default_factory=dict)
    service: str = "acquisition"
    """The instance that opens it."""


@dataclass(kw_only=True)
class Run:
    """The argument of every service's `start` command."""

    id: str
    sources: list[Source]
    seed: int = 0
    subject: str | None = None
    virtual: bool = False
    """Time starts at 0 and moves as fast as the services can follow."""
    paced: bool = False
    """Virtual time that keeps to the wall clock, and can be paused, stepped and hurried."""
    services: list[str] = field(default_factory=list)
    """Those that take part, in the order of starting."""
    followers: list[str] = field(default_factory=list)
    """The services that virtual time waits for, in the order that data reaches them."""
    scenario: dict[str, Any] | None = None
    scenario_settings: dict[str, Any] = field(default_factory=dict)
    model: bytes | None = None
    game: str | None = None
    game_settings: dict[str, Any] = field(default_factory=dict)
    headless: bool = False
    calibrate: bool = False
    record: bool = True
    tagging: dict[str, Any] = field(default_factory=dict)
    resume: dict[str, list[float]] | None = None
    """Set for a service that rejoins the run: each stream's next sample index and its time, as last seen."""


class Request(Message):
    topic_field = "service"

    service: str
    id: int
    command: str
    arguments: dict[str, Any] = field(default_factory=dict)


class Reply(Message):
    topic_field = "to"

    to: str
    id: int
    result: Any = None
    error: str | None = None


class Heartbeat(Message):
    topic_field = "service"

    service: str
    version: str
    run: str | None = None
    lost: int = 0
    """Messages missed, by gaps in sequence numbers."""
    malformed: int = 0
    time: float = 0.0
    uptime: float = 0.0
    queue: int = 0
    """Messages waiting to be handled."""
    latency: float | None = None
    """The longest time, over the last second, from a block's last sample until this service was done with it."""
    clock_offset: float = 0.0
    clock_round_trip: float = 0.0
    status: dict[str, Any] = field(default_factory=dict)


class Problem(Message):
    """Something that the operator should read."""

    service: str
    text: str
    run: str | None = None
    fatal: bool = False
    """The run cannot go on."""


class Trained(Message):
    run: str
    model: bytes


class Progress(Message):
    run: str
    text: str
    done: int
    total: int


class Outcome(Message):
    """A game is over."""

    run: str
    result: dict[str, Any]


class RunState(Message):
    topic_root = "run"

    run: str
    state: str
    """running, finished, stopped or failed."""
    error: str | None = None
