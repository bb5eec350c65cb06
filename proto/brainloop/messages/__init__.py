"""The typed messages of the bus. proto/README.md is their specification."""

import pkgutil
from importlib import import_module

from brainloop.messages.base import Message
from brainloop.messages.display import Cue, Display, Hold, Onset, Schedule, Shown, Update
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
from brainloop.messages.signals import Control, Decision, Event, Samples, Score, Stim, Stream

for _module in pkgutil.iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")
