"""The pictures and sounds that a cue may name: built-in ones, and files uploaded to the gateway. Never an address."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Kind:
    built_in: tuple[str, ...]
    formats: dict[str, tuple[str, bytes]]
    """For each ending of a file's name: its media type, and a pattern for its first bytes."""


_JPEG = ("image/jpeg", rb"\xff\xd8\xff")
# No SVG: it can hold scripts.
PICTURES = Kind(
    ("blank", "cross", "left", "right", "up", "down", "circle"),
    {
        "png": ("image/png", rb"\x89PNG\r\n"),
        "jpg": _JPEG,
        "jpeg": _JPEG,
        "gif": ("image/gif", rb"GIF8[79]a"),
        "webp": ("image/webp", rb"(?s)RIFF....WEBP"),
    },
)
SOUNDS = Kind(
    ("beep", "low-beep", "double-beep"),
    {
        "wav": ("audio/wav", rb"(?s)RIFF....WAVE"),
        "mp3": ("audio/mpeg", rb"ID3|\xff[\xe0-\xff]"),
        "ogg": ("audio/ogg", rb"OggS"),
        "flac": ("audio/flac", rb"fLaC"),
    },
)


def ending(name: str) -> str:
    """In lower case, or empty if this is not the plain name of a file."""
    match = re.fullmatch(r"[^./\\:][^/\\:]{0,99}\.(\w+)", name)
    return match[1].lower() if match and name.isprintable() else ""


def check_name(name: str, kind: Kind) -> str:
    if name not in kind.built_in and ending(name) not in kind.formats:
        raise ValueError(
            f"choose {', '.join(kind.built_in)}, or the name of an uploaded {', '.join(kind.formats)} file, "
            "with no folder or address"
        )
    return name
