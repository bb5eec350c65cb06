import numpy as np
import pytest

from brainloop import Stream
from brainloop_acquisition.checks import Checks


@pytest.mark.parametrize(
    ("volts", "rate", "causes"), [(1e-5, 100.2, []), (10, 100, ["size of EEG"]), (1e-5, 50, ["delivers 50 samples"])]
)
def test_a_wrong_unit_or_rate_is_reported_once(volts, rate, causes):
    checks = Checks(Stream(stream="p1", run="", driver="lsl", sfreq=100, ch_names=["Cz"]))
    samples = np.random.default_rng(0).normal(0, volts, (8000, 1, 1))
    warnings = [warning for index, sample in enumerate(samples) for warning in checks.add(sample, index / rate)]
    assert all(cause in warning for cause, warning in zip(causes, warnings, strict=True))
