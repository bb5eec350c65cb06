import json

import pytest

from brainloop import Event
from brainloop.errors import BrainloopError
from brainloop_cli import timing_report


def flashes(delays):
    return [
        Event(stream="p1", code=1, time=100.0 + at, sample=0, data={} if delay is None else {"edge_delay": delay})
        for at, delay in enumerate(delays)
    ]


def test_the_check_finds_a_known_lag_and_stores_it(cli, tmp_path):
    arguments = "--headless --json --display lab --set flashes=10 --set lead_in=1 --set simulator.display_lag=0.033"
    figures = json.loads(cli("timing", *arguments.split(), "--plot", "lag.png").stdout)
    assert (figures["paired"], figures["offset_ms"]) == (9, pytest.approx(33, abs=0.3))
    assert (tmp_path / "lag.png").read_bytes().startswith(b"\x89PNG")
    stored = json.loads((tmp_path / "data" / "displays" / "lab.json").read_text())
    assert stored == {"format": 1, "offset": figures["offset_ms"] / 1000, "refresh_rate": 60}


def test_the_report_measures_drift_and_refuses_a_blind_photodiode():
    figures = timing_report.summary(*timing_report.delays_of(flashes([0.02 + 1e-4 * at for at in range(11)])))
    assert (figures["offset_ms"], figures["drift_ms_per_minute"]) == pytest.approx((20.5, 6))
    with pytest.raises(BrainloopError, match="saw 5 of 10"):
        timing_report.delays_of(flashes([0.02, None] * 5))


def test_displays_are_stored_by_name(stack):
    assert stack.api.put("/displays/booth 2", json={"offset": 5}).status_code in (400, 422)
    stack.api.put("/displays/booth 2", json={"offset": 0.02, "refresh_rate": 120})
    assert {"name": "booth 2", "offset": 0.02, "refresh_rate": 120} in stack.api.get("/displays").json()
    assert stack.api.delete("/displays/booth 2").status_code == 204
    assert stack.api.get("/displays/booth 2").status_code == 404
