"""Takes from a recording all that an honest decoder does not need."""

from dataclasses import replace

import numpy as np

from brainloop_recordings import Marker


def blinded(recording, labels, spans):
    """With its labels shuffled, and loud noise for all EEG outside the spans, which are in seconds."""
    rng = np.random.default_rng(0)
    names = iter(rng.permutation([marker.name for marker in recording.markers if marker.code in labels]).tolist())
    markers = [Marker(old.sample, next(names)) if old.code in labels else old for old in recording.markers]
    data = rng.normal(0, 100 * recording.data.std(), recording.data.shape)
    for start, stop in spans:
        # Interpolation reaches two samples further.
        kept = slice(max(round(start * recording.sfreq) - 2, 0), round(stop * recording.sfreq) + 2)
        data[kept] = recording.data[kept]
    return replace(recording, data=data, markers=markers)
