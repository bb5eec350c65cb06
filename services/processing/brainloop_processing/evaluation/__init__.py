"""Compares a scenario's decoders on recordings. `evaluate` gives plain data, and `report.render` a page from it."""

from brainloop_processing.evaluation.study import SPLITS, evaluate

__all__ = ["SPLITS", "evaluate"]
