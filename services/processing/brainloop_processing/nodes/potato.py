"""The Riemannian potato (Barachant, Andreev and Congedo 2013)."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
from pydantic import Field

from brainloop.messages import Hold
from brainloop.messages.artefacts import Artefact
from brainloop.settings import BaseSettings
from brainloop_processing import riemann
from brainloop_processing.items import MAX_MISSING, Notice, Signal, Window
from brainloop_processing.node import Node
from brainloop_processing.nodes.windows import Windows

STEP_SECONDS = 0.25
LEARNING_WINDOWS = 40
ADAPTATION = 0.01
"""The weight of each clean window, for a memory of 25 s."""
PAUSE_AFTER_WINDOWS = 10
"""A blink stays in view for six."""
RESUME_AFTER_WINDOWS = 4
RELEARN_AFTER_WINDOWS = 120
"""A change that lasts is the new normal, or a shifted electrode would pause the game for ever."""
LEAST_SPREAD = 0.02
GONE_AFTER_SECONDS = 5.0


class Region:
    """The centre of the clean covariance matrices, and the mean and variance of their log distance from it."""

    def __init__(self, matrices: np.ndarray) -> None:
        # Artefacts may be among them: the nearer half make the centre, and medians give the spread.
        self._whitener = riemann.whitener(riemann.mean(matrices))
        distances = self._log_distances(matrices)
        self._whitener = riemann.whitener(riemann.mean(matrices[distances <= np.median(distances)]))
        distances = self._log_distances(matrices)
        self._mean = float(np.median(distances))
        self._variance = float(1.4826 * np.median(abs(distances - self._mean))) ** 2

    def z(self, matrix: np.ndarray) -> float:
        return float(self._log_distances(matrix[None])[0] - self._mean) / max(self._variance**0.5, LEAST_SPREAD)

    def absorb(self, matrix: np.ndarray) -> None:
        deviation = float(self._log_distances(matrix[None])[0]) - self._mean
        self._mean += ADAPTATION * deviation
        self._variance += ADAPTATION * (deviation**2 - self._variance)
        # One step along the geodesic from the centre to the matrix.
        values, vectors = np.linalg.eigh(self._whitener @ matrix @ self._whitener)
        inverse_root = self._whitener @ vectors * values.clip(1e-30) ** (-ADAPTATION / 2)
        left, singular, _ = np.linalg.svd(inverse_root)
        self._whitener = left * singular @ left.T

    def _log_distances(self, matrices: np.ndarray) -> np.ndarray:
        return np.log(riemann.squared_distances(self._whitener[None], matrices)[:, 0] + 1e-12) / 2


class Potato(Node):
    """Flags each second of EEG whose covariance is far from the usual one, which it keeps learning."""

    name = "potato"
    category = "Output"
    optional = many = ("partners",)

    class Settings(BaseSettings):
        action: Literal["ignore", "report", "pause"] = "report"
        """`pause` also holds the game while an artefact lasts."""
        threshold: float = Field(3.0, gt=0)
        """In standard deviations."""

    def reset(self) -> None:
        self._windows = Windows(Windows.Settings(length=1.0, step=STEP_SECONDS, sfreq=None))
        self._region: Region | None = None
        self._recent: list[np.ndarray] = []
        self._present = False
        self._lasted = 0
        self._holding: bool | None = None
        """Unknown at first: a hold from before a crash has to be ended too."""
        self._latest: Signal | None = None

    def on_signal(self, signal: Signal) -> Iterator[Notice]:
        self._latest = signal
        if self.settings.action != "ignore":
            for window in self._windows.on_signal(signal):
                yield from self._watch(window, signal.stream)

    def on_partners(self, signal: Signal) -> Iterator[Notice]:
        """Their EEG only tells the time: a player who is gone must not leave the others' game paused."""
        if self._holding and (own := self._latest):
            silence = signal.time - (own.time + len(own.data) * own.period)
            if silence > GONE_AFTER_SECONDS:
                yield self._hold(own.stream, False)

    def _watch(self, window: Window, stream: str) -> Iterator[Notice]:
        matrix = riemann.covariances(window.data * 1e6)  # In volts, the floor on variances would matter.
        is_whole = window.missing <= MAX_MISSING
        if is_whole:
            self._recent = [*self._recent, matrix][-LEARNING_WINDOWS:]
        is_stuck = self._present and self._lasted >= RELEARN_AFTER_WINDOWS and is_whole
        if len(self._recent) == LEARNING_WINDOWS and (self._region is None or is_stuck):
            self._region, self._lasted = Region(np.array(self._recent)), 0
        if self._region is None:
            return
        z = self._region.z(matrix)
        present = z > self.settings.threshold or not is_whole
        if not present:
            self._region.absorb(matrix)
        self._lasted = self._lasted + 1 if present == self._present else 1
        self._present = present
        yield Notice(Artefact(stream=stream, time=window.time, z=z, present=present))
        wait = PAUSE_AFTER_WINDOWS if present else RESUME_AFTER_WINDOWS
        if self.settings.action == "pause" and present != self._holding and self._lasted >= wait:
            yield self._hold(stream, present)

    def _hold(self, stream: str, holding: bool) -> Notice:
        self._holding = holding
        reason = f"The EEG of {stream} is disturbed. Sit still and relax your face; play goes on by itself."
        return Notice(Hold(key=f"artefact.{stream}", reason=reason if holding else None))
