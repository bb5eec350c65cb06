"""Warns, once each, of a stream whose size or rate is not what it claims."""

from collections.abc import Iterator

import numpy as np

from brainloop.messages import Stream

PLAUSIBLE_VOLTS = (1e-8, 1e-2)
RANGE_AFTER_SECONDS = 10
RANGE_SAMPLES = 32
RATE_OVER_SECONDS = 60.0
RATE_TOLERANCE = 0.02


class Checks:
    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self._received = 0
        self._rows: list[np.ndarray] | None = []
        self._counting_since: tuple[int, float] | None = None
        self._rate_checked = False

    def interrupt(self) -> None:
        """An outage says nothing about the rate."""
        self._counting_since = None

    def add(self, volts: np.ndarray, arrival: float) -> Iterator[str]:
        self._received += len(volts)
        if self._received > RANGE_AFTER_SECONDS * self._stream.sfreq:
            yield from self._check_range(volts)
        if not self._rate_checked:
            yield from self._check_rate(arrival)

    def _check_range(self, volts: np.ndarray) -> Iterator[str]:
        if self._rows is None:
            return
        self._rows.append(volts)
        if sum(map(len, self._rows)) < RANGE_SAMPLES:
            return
        spread = float(np.median(np.nan_to_num(np.vstack(self._rows).std(axis=0))))
        self._rows = None
        if not PLAUSIBLE_VOLTS[0] < spread < PLAUSIBLE_VOLTS[1]:
            yield (
                f"The signal of {self._stream.stream} varies by {spread:.1e} V, which is not the size of EEG. "
                "Check the source's unit and the electrodes."
            )

    def _check_rate(self, arrival: float) -> Iterator[str]:
        received, began = self._counting_since = self._counting_since or (self._received, arrival)
        if arrival - began < RATE_OVER_SECONDS:
            return
        self._rate_checked = True
        rate = (self._received - received) / (arrival - began)
        if abs(rate / self._stream.sfreq - 1) > RATE_TOLERANCE:
            yield (
                f"{self._stream.stream} delivers {rate:.0f} samples a second, not the {self._stream.sfreq:g} that it "
                "declares. Check the link for losses, and the rate in the amplifier's program."
            )
