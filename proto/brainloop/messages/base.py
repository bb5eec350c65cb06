"""What every message has."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import ClassVar, dataclass_transform

from brainloop.errors import Malformed

TYPES: dict[str, type["Message"]] = {}
_TOPIC_PART = re.compile(r"[A-Za-z0-9_-]{1,64}")


@dataclass_transform(kw_only_default=True, field_specifiers=(field,))
class _Fields:
    def __init_subclass__(cls) -> None:
        dataclass(cls, kw_only=True)


class Message(_Fields):
    """Subclass with annotated fields. The type on the wire is the class name in lower case."""

    type: ClassVar[str]
    topic_root: ClassVar[str] = ""
    """The first part of the topic, where it is not the type."""
    topic_field: ClassVar[str] = ""
    """The field that gives the second part of the topic, if any."""

    sender: str = field(default="", compare=False)
    seq: int = field(default=0, compare=False)

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.type = cls.__name__.lower()
        TYPES[cls.type] = cls

    @property
    def topic(self) -> str:
        root = self.topic_root or self.type
        if not self.topic_field:
            return root
        return _topic(self.type, root, self.topic_field, getattr(self, self.topic_field))


@lru_cache(1024)
def _topic(type: str, root: str, field: str, part: str) -> str:
    if not _TOPIC_PART.fullmatch(part):
        raise Malformed(f"{type}.{field} must be 1 to 64 letters, digits, - or _, not {part!r:.40}.")
    return f"{root}.{part}"
