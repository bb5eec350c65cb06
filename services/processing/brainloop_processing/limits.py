"""Bounds on what one node may hold, where that depends on the signal as well as on its settings."""

from typing import Annotated

from pydantic import Field

from brainloop.errors import BrainloopError

MAX_VALUES = 2**26
"""512 MiB of numbers."""
MAX_CHANNELS = 512
MAX_FEATURES = 4096
LARGEST = 1e30
"""No number that a node makes up is larger, so that squares and sums stay finite."""

Number = Annotated[float, Field(ge=-LARGEST, le=LARGEST)]
ChannelNames = Annotated[list[Annotated[str, Field(min_length=1, max_length=64)]], Field(max_length=MAX_CHANNELS)]


def require_room(values: int, remedy: str) -> None:
    if values > MAX_VALUES:
        raise BrainloopError(f"A node would hold {values * 8 >> 20} MiB, over its {MAX_VALUES * 8 >> 20} MiB. {remedy}")
