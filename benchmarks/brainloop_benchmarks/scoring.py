"""Scoring one 16-channel epoch by MDM, beside pyriemann's ERPCovariances and MDM with the same means."""

from typing import Any

import numpy as np

from brainloop_benchmarks._race import median_seconds
from brainloop_processing import riemann
from brainloop_processing.decoders.mdm import Mdm

EPOCHS, CHANNELS, TIMES = 240, 16, 102


def run() -> dict[str, Any]:
    from pyriemann.classification import MDM
    from pyriemann.estimation import ERPCovariances
    from sklearn.pipeline import make_pipeline

    rng = np.random.default_rng(0)
    is_target = np.arange(EPOCHS) % 6 == 0
    epochs = rng.normal(size=(EPOCHS, CHANNELS, TIMES)) + 0.3 * is_target[:, None, None] * rng.normal(
        size=(CHANNELS, TIMES)
    )
    ours = Mdm(Mdm.learn(epochs, is_target, 128))
    peer = make_pipeline(ERPCovariances(classes=[True], estimator="scm"), MDM()).fit(epochs, is_target)
    peer[-1].covmeans_ = ours.state["means"]
    # We shrink each covariance, and pyriemann's quickest estimator does not. That is left out of its time.
    expected = peer[-1].transform(riemann.shrink(peer[0].transform(epochs), riemann.SHRINKAGE)) ** 2
    difference = np.abs(ours.scores(epochs) - (expected[:, 0] - expected[:, 1])).max()
    seconds = median_seconds(
        lambda: [ours.scores(epoch[None]) for epoch in epochs],
        lambda: [peer.transform(epoch[None]) for epoch in epochs],
    )
    return {
        "speedup": seconds[1] / seconds[0],
        "ms": 1000 * seconds[0] / EPOCHS,
        "pyriemann_ms": 1000 * seconds[1] / EPOCHS,
        "max_difference": difference,
    }
