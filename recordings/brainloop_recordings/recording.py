"""A recording in memory, whatever file it came from."""

import re
import unicodedata
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from brainloop.codes import parse_code

_TYPES = {
    "stim": r"^(status|trigger|stim|stimulations|markers?|sti ?\d+)$",
    "eog": r"^[hv]?eog",
    "ecg": r"^e[ck]g",
    "emg": r"^emg",
    "misc": r"\baux|^(accel|gyro)|^acc[ _]?[xyz]$|^(resp(iration)?|temp|s[ap]o2|pleth|ppg|gsr|eda)(?![a-z])",
}


@dataclass(frozen=True)
class Marker:
    sample: float
    name: str
    """As the file has it."""
    duration: float = 0.0
    items: list[int] = field(default_factory=list)
    ref: str = ""
    data: dict[str, Any] = field(default_factory=dict)
    role: int | None = None
    """The code that the user or the format gives to the name."""
    implied: bool = False
    """Worked out by the reader, and not an event in the file."""

    @property
    def code(self) -> int | None:
        """The stimulation code: the role, or else the name if that is a number or a code's name."""
        if self.role is not None:
            return self.role
        try:
            return parse_code(self.name)
        except ValueError:
            return None


@dataclass(frozen=True)
class Recording:
    name: str
    """What errors call it."""
    data: np.ndarray
    """Volts, shaped (samples, channels)."""
    sfreq: float
    ch_names: list[str]
    ch_types: list[str]
    """MNE's channel types."""
    markers: list[Marker]
    """In time order."""
    states: dict[str, np.ndarray] = field(default_factory=dict)
    """BCI2000's states, a value for each sample."""
    parameters: dict[str, Any] = field(default_factory=dict)
    """The header's own settings, as text, lists of text, or lists of rows."""
    notes: list[str] = field(default_factory=list)
    """What the reader had to assume or leave out, as sentences."""

    @property
    def n_samples(self) -> int:
        return len(self.data)

    def eeg(self) -> "Recording":
        """Only the EEG channels or, where none is marked as such, all but the triggers."""
        keep = [index for index, kind in enumerate(self.ch_types) if kind == "eeg"]
        keep = keep or [index for index, kind in enumerate(self.ch_types) if kind != "stim"]
        return self if len(keep) == len(self.ch_names) else self.pick(keep)

    def pick(self, keep: list[int]) -> "Recording":
        return replace(
            self,
            data=self.data[:, keep],
            ch_names=[self.ch_names[index] for index in keep],
            ch_types=[self.ch_types[index] for index in keep],
        )


class Unreadable(Exception):
    """What is wrong with a file and the remedy, worded to follow its name: `is cut short. Copy it again.`"""


def cut_short(needed: int, size: int) -> Unreadable:
    return Unreadable(
        f"is cut short, or its header is damaged: it claims {needed:,} bytes and has {size:,}. Copy it again."
    )


def damaged(cause: str) -> Unreadable:
    return Unreadable(f"is damaged: {cause}. Copy or export it again.")


def beside(path: Path, name: str) -> Path | None:
    """A file in the same folder, in any letter case, and with its accents stored either way."""

    def plain(text: str) -> str:
        return unicodedata.normalize("NFC", text).casefold()

    found = [other for other in path.parent.iterdir() if plain(other.name) == plain(name) and other.is_file()]
    return min(found, key=lambda other: (other.name != name, other.name), default=None)


def events_only(name: str, markers: list[Marker]) -> Recording:
    """For a file with no signal. The markers' `sample` is in seconds."""
    return Recording(name, np.empty((0, 0)), 1.0, [], [], markers)


def sample_at(seconds: float, sfreq: float) -> float:
    """Files round their times, which leaves a tag just beside the sample it was on."""
    sample = float(seconds * sfreq)
    return float(round(sample)) if abs(sample - round(sample)) < 0.02 else sample


def onsets(values: np.ndarray) -> list[tuple[int, int]]:
    """The start and length of each stretch of one value other than 0."""
    starts = np.flatnonzero(np.diff(values, prepend=0) != 0)
    lengths = np.diff(starts, append=len(values))
    return [(int(start), int(length)) for start, length in zip(starts, lengths, strict=True) if values[start]]


def channel_type(name: str) -> str:
    """For formats that give a channel only a name."""
    return next((kind for kind, pattern in _TYPES.items() if re.search(pattern, name.strip().lower())), "eeg")
