"""Training and testing on recordings, over the API. The browser's walk through a session covers evaluating."""

import os
from pathlib import Path

import pytest
from stacks import wait_until

TRAIN, TEST = "jobs/ann <b>_raw.fif", "jobs/later_raw.fif"


@pytest.fixture
def api(stack, p300_files):
    for name, file in zip((TRAIN, TEST), p300_files, strict=True):
        assert stack.api.put(f"/recordings/{name}", content=file.read_bytes()).status_code in (201, 409)
    return stack.api


def begin(api, **request):
    response = api.post("/jobs", json=request)
    assert response.status_code == 201, response.text
    return response.json()["id"]


def ending_of(api, job_id):
    return wait_until(lambda: (job := api.get(f"/jobs/{job_id}").json())["state"] in ("finished", "failed") and job)


def workers(stack):
    tasks = Path(f"/proc/{stack.pids()['gateway']}/task")
    return [int(pid) for file in tasks.glob("*/children") for pid in file.read_text().split()]


def test_a_model_is_trained_and_then_tested_only_on_what_it_has_not_seen(api):
    name = "ann/monday"
    request = {"recordings": [TRAIN], "scenario": "p300", "settings": {"decoder": "xdawn-mdm"}, "name": name}
    assert ending_of(api, begin(api, action="train", **request))["model"] == name
    (entry,) = [model for model in api.get("/models").json() if model["name"] == name]
    assert (entry["scenario"], entry["recordings"]) == ("p300", [TRAIN])
    assert api.post("/jobs", json={"action": "train", **request}).status_code == 409

    refusal = api.post("/jobs", json={"action": "test", "model": name, "recordings": [TEST, TRAIN]})
    assert f"learnt from {TRAIN}" in refusal.json()["detail"]
    job = ending_of(api, begin(api, action="test", model=name, recordings=[TEST]))
    (row,) = job["result"]["results"]
    assert row["n_test"] == 144
    assert row["auc"] > 0.7
    assert api.get(f"/jobs/{job['id']}/report").status_code == 404
    assert api.delete(f"/models/{name}").status_code == 204


@pytest.mark.skipif(not Path("/proc/thread-self/children").exists(), reason="needs Linux's list of children")
def test_a_job_runs_at_low_priority_and_the_next_follows_when_it_is_deleted(stack, api):
    api.put("/recordings/jobs/torn.edf", content=b"not EEG")
    first = begin(api, action="evaluate", scenario="p300", recordings=[TRAIN, TEST])
    second = begin(api, action="train", scenario="p300", recordings=["jobs/torn.edf"])
    (worker,) = wait_until(lambda: workers(stack))
    wait_until(lambda: os.getpriority(os.PRIO_PROCESS, worker) >= 10)
    assert api.get(f"/jobs/{second}").json()["state"] == "waiting"

    assert api.delete(f"/jobs/{first}").status_code == 204
    assert ending_of(api, second)["error"].startswith("jobs/torn.edf does not begin as an EDF file does")
    assert worker not in workers(stack)
    assert first not in [job["id"] for job in api.get("/jobs").json()]


@pytest.mark.parametrize(
    ("change", "status", "cause"),
    [
        ({"recordings": ["absent.edf"]}, 404, "no recording"),
        ({"recordings": [TRAIN, TRAIN]}, 422, "named twice"),
        ({"settings": {"events_file": "../models/mine"}}, 404, "no recording"),
        ({"settings": {"bnad": [1, 9]}}, 422, "Did you mean 'band'"),
        ({"scenario": "p3000"}, 404, "Did you mean 'p300'"),
        ({"action": "test"}, 422, "needs a model"),
    ],
)
def test_a_slip_is_refused_at_once(api, change, status, cause):
    response = api.post("/jobs", json={"action": "evaluate", "scenario": "p300", "recordings": [TRAIN]} | change)
    assert response.status_code == status
    assert cause in response.json()["detail"]


def test_a_games_plan_tells_how_to_calibrate_without_playing(stack):
    plan = stack.api.post("/games/brain-invaders/plan").json()
    assert plan["calibration_only"] == {"levels": 0}
    assert stack.api.post("/games/speller/plan").json()["calibration_only"] == {"calibration_only": True}
    assert "decoder" in plan["scenario"]["parameters"]
    assert stack.api.post("/games/brain-invaders/plan", json={"settings": {"levels": -1}}).status_code == 422
    assert stack.api.post("/games/absent/plan").status_code == 404
