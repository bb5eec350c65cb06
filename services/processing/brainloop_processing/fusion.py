"""One score from several players' epochs (Korczowski, Congedo and Jutten 2015)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from brainloop_processing.decoder import Decoder, nested, part_of
from brainloop_processing.fitted import Fitted
from brainloop_processing.node import State

Fusion = Literal["weighted", "multi", "hyper"]
Views = dict[int, np.ndarray]
"""One flash's epoch for each player who has one, by the player's number."""


@dataclass(frozen=True)
class Team:
    fusion: Fusion
    players: dict[int, Fitted]
    """Those who gave enough EEG to learn from."""
    hyperbrain: Fitted | None = None

    @classmethod
    def learn(
        cls, kind: type[Decoder], fusion: Fusion, flashes: Sequence[Views], is_target: np.ndarray, sfreq: float
    ) -> "Team | None":
        players = {}
        for player in sorted({player for views in flashes for player in views}):
            seen = np.array([player in views for views in flashes])
            epochs = np.array([views[player] for views in flashes if player in views])
            if fitted := Fitted.learn(kind, epochs, is_target[seen], sfreq):
                players[player] = fitted
        if not players:
            return None
        team = cls(fusion, players)
        if fusion != "hyper":
            return team
        by_all = np.array([players.keys() <= views.keys() for views in flashes])
        stacked = np.array([team.stacked(views) for views, whole in zip(flashes, by_all, strict=True) if whole])
        return cls(fusion, players, Fitted.learn(kind, stacked, is_target[by_all], sfreq))

    @classmethod
    def restore(cls, kind: type[Decoder], fusion: Fusion, state: State) -> "Team":
        players = {number: Fitted.restore(kind, part_of(state, f"p{number}")) for number in state["players"].tolist()}
        hyperbrain = part_of(state, "hyperbrain")
        return cls(fusion, players, Fitted.restore(kind, hyperbrain) if hyperbrain else None)

    def state(self) -> State:
        parts = {f"p{number}": fitted.state() for number, fitted in self.players.items()}
        parts["hyperbrain"] = self.hyperbrain.state() if self.hyperbrain else {}
        return nested(**parts) | {"players": np.array(list(self.players))}

    def score(self, views: Views) -> float:
        """A log-likelihood ratio, from whoever is there."""
        if self.hyperbrain and self.players.keys() <= views.keys():
            return float(self.hyperbrain.scores(self.stacked(views)[None])[0])
        there = [(fitted, views[player][None]) for player, fitted in self.players.items() if player in views]
        if self.fusion == "weighted" or not there:
            # Each ratio is already in proportion to how well that player's classes separate.
            return float(sum(fitted.scores(epoch)[0] for fitted, epoch in there))
        gap = sum(fitted.calibration.gap for fitted, _ in there)
        variance = sum(fitted.calibration.variance for fitted, _ in there)
        return float(sum(fitted.margins(epoch)[0] for fitted, epoch in there)) * gap / variance

    def stacked(self, views: Views) -> np.ndarray:
        return np.vstack([fitted.conditioner(views[player][None])[0] for player, fitted in self.players.items()])
