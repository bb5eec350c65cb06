"""The typed messages of the bus. proto/README.md is their specification."""

from brainloop.messages.base import Message
from brainloop.messages.display import Cue, Display, Hold, Onset, Schedule, Shown
from brainloop.messages.operation import (
    Heartbeat,
    Outcome,
    Problem,
    Progress,
    Reply,
    Request,
    Run,
    RunState,
    Source,
    Trained,
)
from brainloop.messages.signals import Decision, Event, Samples, Score, Stim, Stream
