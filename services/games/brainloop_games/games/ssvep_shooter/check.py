"""Judges whether a stored model is still good."""

from collections.abc import Mapping, Sequence
from typing import Any

from brainloop.codes import Code, code_name
from brainloop.errors import BrainloopError

LIMIT = 0.8
"""Below about this AUC, the players of Duprès et al. lost control of the game."""


def judge(scored: Sequence[tuple[int, Mapping[int, float]]]) -> dict[str, Any]:
    """From pairs of a true label and each class's score: every frequency's AUC against all else, and their mean."""
    from sklearn.metrics import roc_auc_score

    if not scored:
        raise BrainloopError("The check found no labelled trial with EEG. Check the signal and the labels.")
    aucs = {}
    for code in sorted(scored[0][1].keys() - {Code.LABEL_00}):
        attended = [label == code for label, _ in scored]
        if all(attended) or not any(attended):
            raise BrainloopError(
                f"The check needs trials with EEG both of {code_name(code)} and of another label. Record every class."
            )
        aucs[code_name(code)] = float(roc_auc_score(attended, [scores[code] for _, scores in scored]))
    auc = sum(aucs.values()) / len(aucs)
    advice = "The model is still good." if auc >= LIMIT else "Check the electrodes, and calibrate again."
    return {"auc": auc, "auc_by_label": aucs, "limit": LIMIT, "usable": auc >= LIMIT, "advice": advice}
