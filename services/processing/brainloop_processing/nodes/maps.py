"""Live views of where activity is: on the scalp, and inside the head."""

from collections.abc import Iterator
from typing import Any, Literal

import numpy as np
from pydantic import Field

from brainloop.errors import BrainloopError
from brainloop.settings import BaseSettings
from brainloop_processing.head import Sloreta, standard_head
from brainloop_processing.items import MICRO, Epoch, Features, Notice, Signal
from brainloop_processing.nodes.features import sliding
from brainloop_processing.nodes.views import LiveView
from brainloop_processing.nodes.windows import Sliding

MAX_VOXELS_SHOWN = 120
WEAKEST_SHOWN = 0.6
"""As a share of the strongest voxel."""


class _Stretch(BaseSettings):
    length: float = Field(0.5, ge=0.05, le=10)
    """Seconds of a signal behind each picture."""


class _HeadView(LiveView):
    frame_seconds = 0.2
    least_electrodes = 3

    def __init__(self, settings: Any) -> None:
        self._head = standard_head()  # Slow, so it is done before the run begins.
        super().__init__(settings)

    def reset(self) -> None:
        super().reset()
        self._windows = sliding(Sliding(length=self.settings.length, step=self.frame_seconds))
        self._names: list[str] = []

    def _is_new_layout(self, names: list[str]) -> bool:
        if names == self._names:
            return False
        self._picks, self._electrodes = self._head.place(names)
        unplaced = ", ".join(name for at, name in enumerate(names) if at not in self._picks)
        if len(self._picks) < self.least_electrodes:
            raise BrainloopError(
                f"{self.label} needs {self.least_electrodes} or more channels with names of the 10-05 system, such as "
                f"Cz, and has {len(self._picks)}. Give it the electrodes' own signals."
            )
        if unplaced:
            self.warn(f"{self.label} leaves out channels that have no place on the head: {unplaced:.200}.")
        self._names = names
        return True


class ScalpView(_HeadView):
    """A map of the scalp seen from above: of a signal, or of one feature for each channel, such as band power."""

    name = "scalp-view"
    optional = ("signal", "features")

    class Settings(_Stretch):
        measure: Literal["amplitude", "potential"] = "amplitude"
        """What to show of a signal: its root mean square, or its latest sample. High-pass it first for the latter."""

    def on_signal(self, signal: Signal) -> Iterator[Notice]:
        for window in self._windows.on_signal(signal):
            values = window.data.std(axis=1) if self.settings.measure == "amplitude" else window.data[:, -1]
            yield self._map(window.time, window.ch_names, (values * MICRO).round(3), "µV")

    def on_features(self, features: Features) -> Iterator[Notice]:
        if self._frames.allows(features.onset):
            yield self._map(features.time, features.names, features.values, "")

    def _map(self, time: float, names: list[str], values: np.ndarray, unit: str) -> Notice:
        self._is_new_layout(names)
        placed = [names[at] for at in self._picks]
        return self.show(
            time, channels=placed, electrodes=self._electrodes.round(3), values=values[self._picks], unit=unit
        )


class Scalp3dView(ScalpView):
    """The scalp map on a head that can be turned."""

    name = "scalp-3d-view"


class SourceView(_HeadView):
    """Where in the head the activity most likely comes from, by sLORETA in a spherical model."""

    name = "source-view"
    optional = ("signal", "epochs")
    least_electrodes = 8

    class Settings(_Stretch):
        regularisation: float = Field(4.0, ge=1e-4, le=100)
        """Higher withstands noise and misplaced electrodes; lower tells nearby sources apart."""

    def on_signal(self, signal: Signal) -> Iterator[Notice]:
        for window in self._windows.on_signal(signal):
            yield self._locate(window.time, window.ch_names, window.data)

    def on_epochs(self, epoch: Epoch) -> Iterator[Notice]:
        if self._frames.allows(epoch.event.onset):
            yield self._locate(epoch.event.time, epoch.ch_names, epoch.data)

    def _locate(self, time: float, names: list[str], data: np.ndarray) -> Notice:
        if self._is_new_layout(names):
            self._voxels = self._head.voxels()
            self._inverse = Sloreta(self._electrodes, self._voxels, self.settings.regularisation)
        power = self._inverse.power(data[self._picks] * MICRO)
        order = np.argsort(-power)[:MAX_VOXELS_SHOWN]
        shown = order[power[order] > max(WEAKEST_SHOWN * power.max(), 1e-12)]
        peak = (self._head.centre + self._voxels[order[0]] * self._head.radius) * 1000
        return self.show(
            time,
            electrodes=self._electrodes.round(3),
            voxels=self._voxels[shown].round(3),
            strengths=(power[shown] / power.max()).round(3),
            peak=peak.round() if len(shown) else None,
        )
