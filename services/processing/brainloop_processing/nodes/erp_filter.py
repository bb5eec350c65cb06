"""The band-pass for event-related potentials."""

from collections.abc import Iterator
from dataclasses import replace

from pydantic import Field

from brainloop_processing.items import Signal
from brainloop_processing.nodes.filters import Bandpass, RunningFilter


class ErpBandpass(Bandpass):
    """A causal band-pass that is gentle below, where a steep one would smear slow waves, and steep against mains."""

    name = "erp-bandpass"

    class Settings(Bandpass.Settings):
        low_order: int = Field(2, ge=1, le=12)
        """Of the lower edge; `order` is the upper edge's."""

    def reset(self) -> None:
        self._edges: list[RunningFilter] = []

    def on_signal(self, signal: Signal) -> Iterator[Signal]:
        low, high = self.settings.band
        self._edges = self._edges or [
            RunningFilter(self.settings.low_order, low, "highpass", signal.sfreq),
            RunningFilter(self.settings.order, high, "lowpass", signal.sfreq),
        ]
        yield replace(signal, data=self._edges[1](self._edges[0](signal.data)))
