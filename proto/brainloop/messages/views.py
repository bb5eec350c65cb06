"""Live views. proto/views.md is their specification."""

from typing import Any

from brainloop.messages.base import Message


class View(Message):
    """Thinned data for one live view. It is not recorded."""

    node: str
    kind: str
    """The node's type, which tells what `data` holds."""
    time: float
    data: dict[str, Any]
