"""Reads the selections out of a recorded speller session: brainloop's, BCI2000's or OpenViBE's."""

from bisect import bisect_left, bisect_right
from dataclasses import replace

import numpy as np

from brainloop.codes import Code
from brainloop.errors import BrainloopError
from brainloop_processing.items import Score
from brainloop_recordings import Recording

LABEL_LEAD_SECONDS = 0.1
SIMULTANEOUS_SECONDS = 1e-3


def first_letters(recording: Recording, count: int) -> Recording:
    """The recording without the events of any later letter."""
    starts = _times(recording, Code.TRIAL_START)
    if count >= len(starts):
        raise BrainloopError(
            f"{recording.name} has {len(starts)} letters, so {count} to calibrate on leave none to spell. Take fewer."
        )
    return replace(recording, markers=[m for m in recording.markers if m.sample / recording.sfreq < starts[count]])


def own_matrix(recording: Recording) -> list[list[str]] | None:
    """The keys, where the file holds them."""
    if definitions := recording.parameters.get("TargetDefinitions"):
        try:
            columns = int(recording.parameters["NumMatrixColumns"][0])
            keys = [entered or shown or " " for shown, entered, *_ in definitions]
            return [keys[start : start + columns] for start in range(0, len(keys), columns)]
        except (KeyError, ValueError, TypeError, IndexError):
            return None  # Such as nested menus.
    return next((marker.data["matrix"] for marker in recording.markers if "matrix" in marker.data), None)


def guess_shape(recording: Recording, scores: list[Score]) -> tuple[int, int]:
    """With no matrix, half the groups are taken for rows."""
    count = max(_lines(recording, scores), default=0)
    if count < 2 or count % 2:
        raise BrainloopError(f"{recording.name} has {count} rows and columns. Give its keys with --set matrix=[...].")
    return count // 2, count // 2


def selections(recording: Recording, scores: list[Score], shape: tuple[int, int]) -> list[list[int]]:
    """For each letter, the likeliest item after each of its repetitions. No label of a target is looked at."""
    starts = _times(recording, Code.TRIAL_START)
    if not starts:
        raise BrainloopError(f"{recording.name} does not mark its letters with TrialStart. Use `brainloop predict`.")
    grid = np.arange(shape[0] * shape[1]).reshape(shape)
    groups = [*grid.tolist(), *grid.T.tolist()]
    scores = _not_rejected(recording, scores)
    letters: list[list[tuple[list[int], float]]] = [[] for _ in starts]
    for score, line in zip(scores, _lines(recording, scores), strict=True):
        if letter := bisect_right(starts, score.event.onset + SIMULTANEOUS_SECONDS):
            items = score.event.items or (groups[line - 1] if 0 < line <= len(groups) else [])
            if not items or not 0 <= min(items) <= max(items) < grid.size:
                raise BrainloopError(
                    f"{recording.name}: the flash at {score.event.time:.3f} s is no row or column of a "
                    f"{shape[0]} by {shape[1]} matrix. Give the right one with --set matrix=[...]."
                )
            letters[letter - 1].append((items, score.score))
    flashes = sum(len(group) < grid.size for group in groups)
    return [_after_each_repetition(letter, grid.size, flashes) for letter in letters]


def _after_each_repetition(flashes: list[tuple[list[int], float]], size: int, a_repetition: int) -> list[int]:
    evidence, best = np.zeros(size), []
    for count, (items, score) in enumerate(flashes, start=1):
        evidence[items] += score
        if count % a_repetition == 0:
            best.append(int(evidence.argmax()))
    return best


def _times(recording: Recording, code: int) -> list[float]:
    return [marker.sample / recording.sfreq for marker in recording.markers if marker.code == code]


def _lines(recording: Recording, scores: list[Score]) -> list[int]:
    """The row or column of each flash, from 1, by BCI2000's StimulusCode or the label just before it; else 0."""
    labels = [
        (marker.sample / recording.sfreq, marker.code - Code.LABEL_00)
        for marker in recording.markers
        if marker.code is not None and 0 < marker.code - Code.LABEL_00 <= 0xFF
    ]
    lines = []
    for score in scores:
        after = bisect_left(labels, (score.event.onset + SIMULTANEOUS_SECONDS, 0))
        time, line = labels[after - 1] if after else (-np.inf, 0)
        lines.append(score.event.data.get("group", line if score.event.onset - time <= LABEL_LEAD_SECONDS else 0))
    return lines


def _not_rejected(recording: Recording, scores: list[Score]) -> list[Score]:
    starts = _times(recording, Code.SEGMENT_START)
    rejected = {bisect_left(starts, time) for time in _times(recording, Code.REJECTION)}
    return [row for row in scores if not starts or bisect_right(starts, row.event.onset) not in rejected]
