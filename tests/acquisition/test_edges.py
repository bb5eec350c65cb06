import numpy as np
import pytest

from brainloop_acquisition.driver import AmplifierSettings
from brainloop_acquisition.edges import detector

ONSETS = np.arange(2, 20, 0.2371)
TIMES = np.arange(21 * 512) / 512


def edges(values, size, **settings):
    finder = detector(AmplifierSettings(**settings), 512)
    starts = range(0, len(values), size)
    return [(start + at, value) for start in starts for at, value in finder.find(values[start : start + size])]


def light():
    since = TIMES[:, None] - ONSETS
    pulses = (np.clip(since / 0.004 + 0.5, 0, 1) * (since < 0.05)).sum(axis=1)
    return pulses + np.random.default_rng(0).normal(0, 0.01, len(TIMES))


@pytest.mark.parametrize("size", [1, 4, 100])
def test_biosemi_status_is_masked(size):
    status = np.array([0, 0, 5, 5, 0, 0x010000, 7, 9, np.nan, 9, 0]) + 0x98FF00 - 2**24
    assert edges(status, size, trigger_mask=0xFF) == [(1.5, 5), (5.5, 7), (6.5, 9)]
    assert edges(status * 256, size, trigger_mask=0xFF00) == [(1.5, 5), (5.5, 7), (6.5, 9)]


def test_lines_that_rest_high():
    assert edges(np.array([255.0, 255, 252, 255]), 2, trigger_mask=0xFF, trigger_inverted=True) == [(1.5, 3)]


@pytest.mark.parametrize(
    ("scale", "level", "settings"),
    [(1e-4, 0.25, {}), (-900, 1000, {"trigger_inverted": True}), (5, 0, {"trigger_threshold": 2.5})],
)
def test_analogue_edges_fall_between_samples_at_any_scale(scale, level, settings):
    found = edges(level + scale * light(), 32, trigger_kind="analog", **settings)
    assert np.allclose(found[0][0] / 512, ONSETS[0], atol=0.004)
    assert np.allclose([at / 512 for at, _ in found[1:]], ONSETS[1:], atol=0.0003, rtol=0)


def test_a_flickering_backlight_gives_one_edge_a_flash_in_any_block_size():
    flickering = light() * (np.arange(len(TIMES)) % 4 != 0)
    found, again = ([at for at, _ in edges(flickering, size, trigger_kind="photodiode")] for size in (7, 512))
    assert len(found) == len(ONSETS)
    assert found == pytest.approx(again)


def test_noise_and_hum_give_no_edge():
    hum = np.sin(2 * np.pi * 50 * TIMES) + np.random.default_rng(0).normal(0, 0.3, len(TIMES))
    assert not edges(hum, 32, trigger_kind="photodiode")
