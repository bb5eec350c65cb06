"""A recording in memory, whatever file it came from."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from brainloop.codes import parse_code


@dataclass(frozen=True)
class Marker:
    sample: float
    name: str
    """As the file has it."""
    duration: float = 0.0
    items: list[int] = field(default_factory=list)
    ref: str = ""
    data: dict[str, Any] = field(default_factory=dict)

    @property
    def code(self) -> int | None:
        """The stimulation code, if the name is a number or a code's name."""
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

    @property
    def n_samples(self) -> int:
        return len(self.data)

    def eeg(self) -> "Recording":
        """Only the EEG channels or, where none is marked as such, all but the triggers."""
        keep = [index for index, kind in enumerate(self.ch_types) if kind == "eeg"]
        keep = keep or [index for index, kind in enumerate(self.ch_types) if kind != "stim"]
        return replace(
            self,
            data=self.data[:, keep],
            ch_names=[self.ch_names[index] for index in keep],
            ch_types=[self.ch_types[index] for index in keep],
        )
