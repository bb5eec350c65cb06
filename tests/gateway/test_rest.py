from urllib.parse import quote

import pytest

SCENARIO = "format: 1\nname: raw\nnodes: {eeg: {type: source}}  # mine\n"


def test_the_catalogue(stack):
    assert all(service["alive"] for service in stack.api.get("/services").json())
    for path, name in [
        ("sources", "simulator"),
        ("games", "brain-invaders"),
        ("scenarios", "p300"),
        ("nodes", "epochs"),
    ]:
        assert name in [entry["name"] for entry in stack.api.get(f"/{path}").json()]
    assert "/api/v1/runs" in stack.api.get("/openapi.json").json()["paths"]


def test_one_run_at_a_time(stack):
    run = stack.start()
    assert stack.api.get("/runs/current").json()["id"] == run
    assert stack.api.get("/streams").json()[0]["driver"] == "simulator"
    assert stack.api.post("/runs", json={}).status_code == 409
    assert stack.api.post(f"/runs/{run}/stop").json()["state"] == "stopped"
    assert stack.api.get("/runs/current").status_code == 404


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"game": "brain-invader"}, "Did you mean 'brain-invaders'"),
        ({"settings": {"flash": 0.5}}, "flash=0.5 is not valid"),
        ({"settings": {"decodr": "mdm"}}, "Did you mean 'decoder'"),
        ({"settings": {"decoder": "magic"}}, "no decoder 'magic'"),
        ({"settings": {"window": [1, 0]}}, "the start first"),
        ({"settings": {"simulator.response": -1}}, "response=-1"),
        ({"settings": {"simulator.channels": ["Q9"]}}, "no electrode 'Q9'"),
        ({"settings": {"amp.gain": 1}}, "no source 'amp'"),
        ({"model": "absent"}, "no model 'absent'"),
        ({"subject": "absent"}, "no subject 'absent'"),
        ({"sources": [{"driver": "tin-foil"}]}, "no driver 'tin-foil'"),
        ({"seed": "many"}, "seed"),
    ],
)
def test_a_bad_run_is_refused_with_its_cause(stack, change, cause):
    response = stack.api.post("/runs", json={"game": "brain-invaders"} | change)
    assert response.status_code in (404, 422)
    assert cause in response.json()["detail"]
    assert stack.api.get("/runs/current").status_code == 404


def test_a_fault_during_a_run_ends_it_with_the_cause(stack):
    run = stack.wait_for_run(stack.start(game="brain-invaders", settings={"channels": ["Cz", "C3"]}))
    assert run["state"] == "failed"
    assert "lacks the channel C3" in run["error"]


def test_scenarios_are_checked_and_kept_as_written(stack):
    assert "no node 'sauce'" in stack.api.put("/scenarios/raw", content=SCENARIO.replace("source", "sauce")).text
    assert stack.api.put("/scenarios/p300", content=SCENARIO).status_code == 409
    assert stack.api.put("/scenarios/raw", content=SCENARIO).status_code == 200
    assert (stack.config.data / "scenarios/raw.yaml").read_text() == SCENARIO
    stack.start(scenario="raw")
    assert stack.api.delete("/scenarios/raw").status_code == 204
    assert stack.api.get("/scenarios/raw").status_code == 404


def test_a_calibration_leaves_a_model_that_can_be_reused(stack):
    settings = {"levels": 0, "calibration_repetitions": 4}
    name = stack.wait_for_run(stack.start(game="brain-invaders", headless=True, settings=settings))["model"]
    assert stack.api.get(f"/models/{name}").json()["sfreq"] == 512
    content = stack.api.get(f"/models/{name}/file").content
    assert "not a whole brainloop model" in stack.api.put("/models/copy", content=content[:-9]).json()["detail"]
    assert stack.api.put("/models/copy", content=content).status_code == 200
    run = stack.wait_for_run(stack.start(game="brain-invaders", headless=True, model="copy", settings={"levels": 1}))
    assert (run["state"], run["model"]) == ("finished", None)


@pytest.mark.parametrize("name", ["Zoë 1", "<img src=x onerror=alert(1)>", "..\\..\\x", "50%"])
def test_a_subjects_name_stays_text_and_inside_the_folder(stack, name):
    path = f"/subjects/{quote(name, safe='')}"
    stack.api.put(path, json={"notes": "left-handed"}).raise_for_status()
    assert stack.api.get(path).json() == {"name": name, "notes": "left-handed"}
    assert {"name": name} in stack.api.get("/subjects").json()
    assert stack.api.delete(path).status_code == 204


def test_other_sites_and_large_bodies_are_refused(stack):
    assert stack.api.get("/services", headers={"Origin": "http://other.example"}).status_code == 403
    assert stack.api.get("/services", headers={"Host": "other.example"}).status_code == 403
    assert stack.api.put("/scenarios/big", content=b"#" * (2**20 + 1)).status_code == 413
    assert stack.api.post("/runs", content=b"{", headers={"Content-Type": "application/json"}).status_code == 422
