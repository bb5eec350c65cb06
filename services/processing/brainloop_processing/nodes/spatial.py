"""Fixed combinations of channels."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from brainloop.errors import BrainloopError
from brainloop.settings import BaseSettings
from brainloop_processing import channels
from brainloop_processing.items import Signal
from brainloop_processing.limits import MAX_CHANNELS, ChannelNames
from brainloop_processing.node import Node

_Row = Annotated[list[Annotated[float, Field(ge=-1e6, le=1e6)]], Field(min_length=1, max_length=MAX_CHANNELS)]


class Channels(Node):
    """Keeps some channels, in the order that you give, or drops some. Names match in any spelling."""

    name = "channels"
    category = "Spatial"

    class Settings(BaseSettings):
        keep: ChannelNames | None = None
        """By default, all."""
        drop: ChannelNames = []
        """Left out, even if they are in `keep`."""

    def reset(self) -> None:
        self._picks: list[int] = []

    def on_signal(self, signal: Signal) -> Iterator[Signal]:
        if not self._picks:
            dropped = channels.pick(self.settings.drop, signal.ch_names)
            kept = channels.pick(self.settings.keep or signal.ch_names, signal.ch_names)
            self._picks = [at for at in dict.fromkeys(kept) if at not in dropped]
            if not self._picks:
                raise BrainloopError("No channel is left. Take some out of `drop`.")
        yield replace(signal, data=signal.data[:, self._picks], ch_names=[signal.ch_names[at] for at in self._picks])


class Reference(Node):
    """Subtracts the mean of some channels from every channel: by default, the common average."""

    name = "reference"
    category = "Spatial"

    class Settings(BaseSettings):
        channels: ChannelNames | None = None
        """The new reference, such as [TP9, TP10]. By default, all channels."""

    def reset(self) -> None:
        self._picks: list[int] = []

    def on_signal(self, signal: Signal) -> Iterator[Signal]:
        self._picks = self._picks or channels.pick(self.settings.channels or signal.ch_names, signal.ch_names)
        yield replace(signal, data=signal.data - signal.data[:, self._picks].mean(axis=1, keepdims=True))


class Matrix(Node):
    """Makes new channels, each a weighted sum of the old ones."""

    name = "matrix"
    category = "Spatial"

    class Settings(BaseSettings):
        weights: list[_Row] = Field(min_length=1, max_length=MAX_CHANNELS)
        """A row for each new channel, with a weight for each old one."""
        channels: ChannelNames | None = None
        """The old channels, in the order of a row. By default, all."""
        names: ChannelNames | None = None
        """Of the new channels. By default S1, S2 and so on."""

        @model_validator(mode="after")
        def _fits(self) -> Self:
            width = len(self.channels or self.weights[0])
            if any(len(row) != width for row in self.weights):
                raise ValueError(f"each row of weights needs {width} numbers, one for each channel")
            if self.names and not len(set(self.names)) == len(self.names) == len(self.weights):
                raise ValueError(f"names needs {len(self.weights)} different names, one for each row of weights")
            return self

    def reset(self) -> None:
        self._picks: list[int] = []
        self._weights = np.array(self.settings.weights).T
        self._names = self.settings.names or [f"S{row + 1}" for row in range(len(self.settings.weights))]

    def on_signal(self, signal: Signal) -> Iterator[Signal]:
        self._picks = self._picks or channels.pick(self.settings.channels or signal.ch_names, signal.ch_names)
        if len(self._picks) != len(self._weights):
            raise BrainloopError(
                f"The matrix has {len(self._weights)} weights in a row, and the signal has {len(self._picks)} "
                "channels. Name the ones to use in `channels`."
            )
        yield replace(signal, data=signal.data[:, self._picks] @ self._weights, ch_names=self._names)
