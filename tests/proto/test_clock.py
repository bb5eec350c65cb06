import numpy as np
import pytest

from brainloop.clock import ClockFit, Probe


def fitted(offset_at, rounds=100):
    """Each round is the fastest of eight probes, whose two ways are queued at random."""
    rng, fit = np.random.default_rng(0), ClockFit()
    for at in np.arange(rounds) * 2.0:
        there, back = min(1e-4 + rng.exponential(1e-3, (8, 2)), key=sum)
        fit.add(Probe(there + back, offset_at(at) + (there - back) / 2, at))
    return fit


def test_offset_and_skew_are_followed():
    fit = fitted(lambda at: 1000 + 1e-4 * at)
    assert fit.line.skew == pytest.approx(1e-4, abs=2e-6)
    assert fit.line.offset_at(200) == pytest.approx(1000.02, abs=1e-4)
    assert fit.jumped == 0


def test_a_shared_clock_is_used_as_it_is():
    assert fitted(lambda at: 0.0).line.offset_at(1e6) == 0


def test_a_bus_that_restarts_on_another_clock_is_followed_at_once():
    fit = fitted(lambda at: 1000.0 if at < 198 else -50.0)
    assert fit.line.offset_at(198) == pytest.approx(-50, abs=1e-3)
    assert fit.jumped == pytest.approx(-1050, abs=1e-3)
