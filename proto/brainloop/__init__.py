"""All that a program needs to talk to a brainloop stack: the bus client, messages and stimulation codes."""

from brainloop.client import Bus
from brainloop.codes import Code
from brainloop.errors import BrainloopError
from brainloop.messages import Control, Decision, Event, Message, Samples, Stim, Stream

__all__ = ["BrainloopError", "Bus", "Code", "Control", "Decision", "Event", "Message", "Samples", "Stim", "Stream"]
