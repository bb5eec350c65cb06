"""Fits names and events into formats that allow less."""

import itertools
import re
import unicodedata

from brainloop_recordings.recording import Marker


def labels(names: list[str], notes: list[str], forbidden: str = r"[^ -~]", width: int | None = None) -> list[str]:
    """Distinct ASCII names without the `forbidden` signs."""
    fitted: dict[str, str] = {}
    for number, name in enumerate(names, start=1):
        plain = "".join(letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter))
        label = re.sub(forbidden, "_", plain)[:width].strip(" _") or f"Channel {number}"
        while label in fitted:
            label = f"{label[: width and width - len(str(number)) - 1]}_{number}"
            number += len(names)
        fitted[label] = name
    if changed := [f"{name!r} as {label}" for label, name in fitted.items() if label != name]:
        notes.append(f"The format limits channel names, so {', '.join(changed[:5])}{' and more' * (len(changed) > 5)}.")
    return list(fitted)


def codes(markers: list[Marker], notes: list[str], limit: int) -> list[int]:
    """For a format whose events are numbers. A name with no code gets the lowest free one."""
    own = [code if (code := marker.code) is not None and code < limit else None for marker in markers]
    used = set(own)
    free = (code for code in itertools.count(1) if code not in used)
    names = sorted({marker.name for marker, code in zip(markers, own, strict=True) if code is None})
    given = dict(zip(names, free, strict=False))
    if given:
        pairs = ", ".join(f"{name!r:.40} is {code}" for name, code in given.items())
        notes.append(f"The format's events are numbers: {pairs}. Choose others with --set events.NAME=CODE.")
    return [given[marker.name] if code is None else code for marker, code in zip(markers, own, strict=True)]


def note_rounding(markers: list[Marker], notes: list[str]) -> None:
    if any(marker.sample % 1 for marker in markers):
        notes.append("Events are moved to the nearest sample.")


def inert(text: str) -> str:
    """Text that no spreadsheet takes as a formula."""
    return f"'{text}" if text.lstrip(' "').startswith(("=", "+", "-", "@")) else text
