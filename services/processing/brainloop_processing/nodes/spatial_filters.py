"""Spatial filters: the surface Laplacian, and common spatial patterns."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from pydantic import Field

from brainloop.codes import Code
from brainloop.settings import BaseSettings
from brainloop_processing import riemann
from brainloop_processing.items import Epoch, Event, Signal, Window
from brainloop_processing.node import Learner, Node, State
from brainloop_processing.nodes.imagery import classes_of, is_example
from brainloop_processing.rhythms import scalp, spatial

Stretch = TypeVar("Stretch", Epoch, Window)


class Laplacian(Node):
    """Each chosen channel less the mean of its neighbours, which are found by their 10-10 names."""

    name = "laplacian"
    category = "Spatial"

    class Settings(BaseSettings):
        centres: list[str] = Field(["C3", "C4"], min_length=1)
        subtract: bool = True
        """Off, the chosen channels pass as they are. So does one that has no neighbours."""

    def reset(self) -> None:
        self._filters: np.ndarray | None = None

    def on_signal(self, signal: Signal) -> Iterator[Signal]:
        if self._filters is None:
            self._filters = scalp.laplacian(self.settings.centres, signal.ch_names, self.settings.subtract)
        yield replace(signal, data=signal.data @ self._filters.T, ch_names=self.settings.centres)


class Csp(Learner):
    """Common spatial patterns of band-passed epochs. It holds the training epochs back until it can filter them."""

    name = "csp"
    category = "Spatial"
    optional = ("windows",)

    class Settings(BaseSettings):
        pairs: int = Field(2, ge=1, le=32)
        """Filters kept from each end, for each class against the others."""

    def __init__(self, settings: Any) -> None:
        super().__init__(settings)
        self._examples: list[Epoch] = []
        self._filters = np.empty((0, 0))

    @property
    def trained(self) -> bool:
        return self._filters.size > 0

    def on_epochs(self, epoch: Epoch) -> Iterator[Epoch]:
        if self.trained:
            yield self._filtered(epoch)
        elif is_example(epoch):
            self._examples.append(epoch)

    def on_windows(self, window: Window) -> Iterator[Window]:
        if self.trained:
            yield self._filtered(window)

    def on_events(self, event: Event) -> Iterator[Epoch | Event]:
        if event.code == Code.TRAIN and not self.trained:
            _, labels = classes_of(self._examples)
            epochs = np.array([epoch.data for epoch in self._examples])
            covariances = riemann.covariances(epochs / (epochs.std() or 1.0))
            self._filters = np.vstack(list(spatial.csp(covariances, labels, self.settings.pairs)))
            self.fits += 1
            examples, self._examples = self._examples, []
            yield from map(self._filtered, examples)
        yield event

    def state(self) -> State:
        return {"filters": self._filters}

    def restore(self, state: State) -> None:
        self._filters = state["filters"]

    def _filtered(self, stretch: Stretch) -> Stretch:
        names = [f"CSP{number + 1}" for number in range(len(self._filters))]
        return replace(stretch, data=self._filters @ stretch.data, ch_names=names)
