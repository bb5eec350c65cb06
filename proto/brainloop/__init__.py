"""All that a program needs to talk to a brainloop stack: the bus client, messages and stimulation codes."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from brainloop.codes import Code
from brainloop.errors import BrainloopError

if TYPE_CHECKING:
    from brainloop.client import Bus
    from brainloop.messages import Control, Decision, Event, Message, Samples, Stim, Stream

__all__ = ["BrainloopError", "Bus", "Code", "Control", "Decision", "Event", "Message", "Samples", "Stim", "Stream"]


def __getattr__(name: str) -> Any:
    """NumPy and ZeroMQ are loaded on first use, which `brainloop --help` never makes."""
    if name not in __all__:
        raise AttributeError(f"module 'brainloop' has no attribute {name!r}")
    return getattr(import_module("brainloop.client" if name == "Bus" else "brainloop.messages"), name)
