"""Spatial filters that are learnt at the Train event: xDAWN and ICA."""

import warnings
from abc import abstractmethod
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any, ClassVar, TypeVar

import numpy as np
from pydantic import Field

from brainloop.codes import Code, code_name
from brainloop.errors import BrainloopError
from brainloop.settings import BaseSettings, EventCode
from brainloop_processing import channels, riemann
from brainloop_processing.items import MAX_MISSING, Epoch, Event, Signal, Window
from brainloop_processing.limits import MAX_CHANNELS, ChannelNames, require_room
from brainloop_processing.node import State
from brainloop_processing.training import MIN_EXAMPLES, Trainable

ICA_SAMPLES = 20_000
"""More are thinned out, as ICA ignores their order and its time grows with their number."""
SAMPLES_A_CHANNEL = 20

Stretch = TypeVar("Stretch", Epoch, Window)


class LearntFilter(Trainable):
    """Holds the training epochs back, and gives them filtered just before it passes the Train event on. So one event
    trains a whole chain."""

    category = "Spatial"
    optional: ClassVar[tuple[str, ...]] = ("signal", "windows")
    prefix: ClassVar[str]
    """Of the new channels' names."""

    @abstractmethod
    def _learn(self) -> np.ndarray:
        """The filters, shaped (new channels, channels)."""

    def on_signal(self, signal: Signal) -> Iterator[Signal]:
        if self.trained:
            yield replace(signal, data=self._apply(signal.data.T).T, ch_names=self._names(signal.ch_names))

    def on_epochs(self, epoch: Epoch) -> Iterator[Epoch]:
        if self.trained:
            yield self._filtered(epoch)
        else:
            self._keep(epoch, epoch.data.size)

    def on_windows(self, window: Window) -> Iterator[Window]:
        if self.trained:
            yield self._filtered(window)

    def on_events(self, event: Event) -> Iterator[Epoch | Event]:
        if event.code == Code.TRAIN and not self.trained:
            self._state = {"filters": self._learn()}
            self.fits += 1
            examples, self._examples = self._examples, []
            yield from map(self._filtered, examples)
        yield event

    def restore(self, state: State) -> None:
        if state["filters"].ndim != 2 or not 0 < len(state["filters"]) <= MAX_CHANNELS:
            raise ValueError("its filters are not a matrix")
        self._state = state

    def _filtered(self, stretch: Stretch) -> Stretch:
        return replace(stretch, data=self._apply(stretch.data), ch_names=self._names(stretch.ch_names))

    def _apply(self, data: np.ndarray) -> np.ndarray:
        filters = self._state["filters"]
        if filters.shape[1] != len(data):
            raise BrainloopError(
                f"{self.label} was trained on {filters.shape[1]} channels, and gets {len(data)}. "
                "Feed all its inputs from one signal."
            )
        return filters @ data

    def _names(self, old: list[str]) -> list[str]:
        return [f"{self.prefix}{number + 1}" for number in range(len(self._state["filters"]))]


class Xdawn(LearntFilter):
    """The combinations of channels in which an evoked response stands out most."""

    name = "xdawn"
    prefix = "xDAWN"

    class Settings(BaseSettings):
        event: EventCode = Code.TARGET
        """The epochs that hold the response."""
        components: int = Field(3, ge=1, le=64)
        """How many to keep, the best first."""

    def _learn(self) -> np.ndarray:
        usable = [epoch for epoch in self._examples if epoch.missing <= MAX_MISSING]
        holds = np.array([epoch.event.code == self.settings.event for epoch in usable], dtype=bool)
        if holds.sum() < MIN_EXAMPLES:
            raise BrainloopError(
                f"{self.label} needs {MIN_EXAMPLES} or more {code_name(self.settings.event)} epochs with EEG, and has "
                f"{holds.sum()}. Check its `event` and the epochs' labels."
            )
        epochs = np.array([epoch.data for epoch in usable])
        epochs /= epochs.std() or 1.0
        filters = riemann.xdawn(epochs, epochs[holds].mean(axis=0), self.settings.components)
        return filters / np.linalg.norm(filters, axis=1, keepdims=True)


class Ica(LearntFilter):
    """Independent components by FastICA, the strongest first; or, with some to remove, the channels without them. It
    learns from the epochs if it gets any, and else from the signal. High-pass the EEG first."""

    name = "ica"
    prefix = "IC"
    optional = ("signal", "epochs", "windows")

    class Settings(BaseSettings):
        components: int = Field(20, ge=1, le=64)
        """At most."""
        remove: list[Annotated[int, Field(ge=1, le=64)]] = Field([], max_length=64)
        """Numbers of components to take out of the channels."""
        remove_like: ChannelNames = []
        """Also take out the component that most resembles each of these channels, such as Fp1 for blinks."""
        seconds: float = Field(120.0, ge=1, le=600)
        """How much of the latest signal to learn from."""

    def __init__(self, settings: Any) -> None:
        super().__init__(settings)
        self._chunks: deque[np.ndarray] = deque()
        self._held = self._wanted = 0
        self._ch_names: list[str] = []

    def on_signal(self, signal: Signal) -> Iterator[Signal]:
        if not self.trained:
            self._ch_names, self._wanted = signal.ch_names, round(self.settings.seconds * signal.sfreq)
            require_room(self._wanted * len(signal.ch_names), "Lower the ICA's `seconds`, or decimate the signal.")
            if len(real := signal.data[signal.missing <= MAX_MISSING]):
                self._chunks.append(real)
                self._held += len(real)
                while self._held - len(self._chunks[0]) >= self._wanted:
                    self._held -= len(self._chunks.popleft())
        yield from super().on_signal(signal)

    def _names(self, old: list[str]) -> list[str]:
        return old if self.settings.remove or self.settings.remove_like else super()._names(old)

    def _learn(self) -> np.ndarray:
        data, names = self._training_data()
        unmixing, mixing = self._unmix(data)
        removed = {number - 1 for number in self.settings.remove}
        if max(removed, default=0) >= len(unmixing):
            raise BrainloopError(f"{self.label} found {len(unmixing)} components. Remove none beyond that number.")
        # The components have equal variance, so the largest weight is the largest correlation.
        removed |= {int(np.abs(mixing[at]).argmax()) for at in channels.pick(self.settings.remove_like, names)}
        if removed:
            return np.eye(len(names)) - mixing[:, sorted(removed)] @ unmixing[sorted(removed)]
        # In volts, as each appears at the channel where it is strongest.
        return unmixing * mixing[np.abs(mixing).argmax(axis=0), np.arange(len(unmixing))][:, None]

    def _training_data(self) -> tuple[np.ndarray, list[str]]:
        """Shaped (samples, channels)."""
        if epochs := [epoch for epoch in self._examples if epoch.missing <= MAX_MISSING]:
            data, names = np.vstack([epoch.data.T for epoch in epochs]), epochs[0].ch_names
        else:
            data, names = np.vstack(self._chunks or [np.empty((0, 0))])[-self._wanted :], self._ch_names
        if len(data) <= SAMPLES_A_CHANNEL * min(len(names), self.settings.components):
            raise BrainloopError(f"{self.label} has only {len(data)} samples to learn from. Record more before Train.")
        self._chunks.clear()
        return data[:: len(data) // ICA_SAMPLES + 1], names

    def _unmix(self, data: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        from sklearn.decomposition import FastICA

        centred = data - data.mean(axis=0)
        variances, axes = np.linalg.eigh(centred.T @ centred / len(data))
        # An average reference or a flat channel leaves fewer directions than channels.
        kept = np.flatnonzero(variances > max(1e-10 * variances[-1], 1e-30))[-self.settings.components :]
        if not len(kept):
            raise BrainloopError(f"The EEG that reaches {self.label} is flat. Check the electrodes.")
        spread, axes = np.sqrt(variances[kept]), axes[:, kept]
        # Components that are mere noise never settle, and the others are found all the same.
        with warnings.catch_warnings(action="ignore"):
            rotation = FastICA(whiten=False, random_state=0).fit(centred @ (axes / spread)).components_
        unmixing, mixing = rotation @ (axes / spread).T, (axes * spread) @ rotation.T
        order = np.argsort(-np.linalg.norm(mixing, axis=0))
        return unmixing[order], mixing[:, order]
