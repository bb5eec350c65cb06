import shutil

import pytest
from stacks import of_type, receive_until, wait_until

from brainloop.messages import Samples, Score

FILTERED = {
    "format": 1,
    "name": "filtered",
    "nodes": {
        "eeg": {"type": "source"},
        "filter": {"type": "bandpass", "settings": {"band": [8, 12]}, "inputs": {"signal": "eeg"}},
    },
}
UNFINISHED = (
    "# Größe\r\nformat: 1\r\nname: x\r\nnodes:\r\n  a: {type: bandpass}\r\n  b: {type: nobody-has-this}\r\n"
    "  c: {type: decimate, inputs: {signal: b}}\r\n"
)


def pace(stack, value):
    response = stack.api.post("/runs/current/pace", json={"pace": value})
    assert response.status_code == 200, response.text
    return response.json()


def graph(stack, run="current", **link):
    return stack.api.get(f"/runs/{run}/graph", params=link).json()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_unfinished_work_is_kept_as_it_is_and_each_fault_is_found(stack, encoding):
    content = UNFINISHED.encode(encoding)
    review = stack.api.post("/scenarios/check", content=content).json()
    assert review["text"] == UNFINISHED and review["scenario"] is None
    assert {fault["node"] for fault in review["faults"]} == {"a", "b"}
    assert stack.api.put("/scenarios/draft/file", content=content).status_code == 204
    assert stack.api.get("/scenarios/draft/file").text == UNFINISHED
    assert "band is missing" in stack.api.post("/runs", json={"scenario": "draft"}).json()["detail"]
    assert stack.api.delete("/scenarios/draft").status_code == 204


def test_bad_scenarios_are_refused(stack):
    assert stack.api.put("/scenarios/p300/file", content="x").status_code == 409
    assert stack.api.get("/scenarios/nowhere/file").status_code == 404
    assert stack.api.put("/scenarios/large/file", content="#" * 300_000).status_code == 422
    code = stack.api.post("/scenarios/check", content="!!python/name:os.getcwd ''").json()
    assert "not valid YAML" in code["faults"][0]["text"]
    for odd in ({}, FILTERED | {"format": 10**30}, FILTERED | {"nodes": 1}):
        assert stack.api.post("/runs", json={"scenario": odd}).status_code == 422


def test_the_simulator_is_paused_stepped_and_hurried(stack):
    bus = stack.bus("eeg")
    stack.start(scenario=FILTERED, speed="paced", record=False)
    assert pace(stack, "pause")["pace"] == "pause"
    blocks = graph(stack)["nodes"]["filter"]["inputs"]
    pace(stack, "step")
    wait_until(lambda: graph(stack)["nodes"]["filter"]["inputs"] > blocks)
    link = graph(stack, node="filter", output="signal")["link"]
    assert link["count"] <= blocks + 2  # One may have been on its way at the pause.
    assert link["traces"]["ch_names"][0] == "Fp1" and link["rows"][0]["data"] in ("32 x 16", "33 x 16")
    assert "no output" in graph(stack, node="filter", output="epochs")["detail"]
    pace(stack, "fast")
    samples = of_type(Samples, receive_until(bus, lambda message: message.time > 20))
    assert [block.index + len(block.data) for block in samples[:-1]] == [block.index for block in samples[1:]]
    assert len(samples[-1].data) >= 512


def test_an_amplifier_goes_on_while_its_graph_waits(stack):
    bus = stack.bus("eeg")
    board = {"driver": "brainflow", "settings": {"board": "synthetic"}}
    stack.start(scenario=FILTERED, speed="paced", sources=[board], record=False)
    pace(stack, "pause")
    blocks = graph(stack)["nodes"]["filter"]["inputs"]
    wait_until(lambda: stack.api.get("/runs/current/pace").json()["behind"] > 0.3)
    assert graph(stack)["nodes"]["filter"]["inputs"] == blocks and bus.receive(0)
    pace(stack, "step")
    assert graph(stack)["nodes"]["filter"]["inputs"] == blocks + 1
    pace(stack, "fast")
    wait_until(lambda: stack.api.get("/runs/current/pace").json() == {"pace": "play", "behind": 0})


def test_a_failing_node_is_named_and_only_a_paced_run_has_a_pace(stack):
    slow = {"driver": "simulator", "settings": {"sfreq": 64}}
    high = FILTERED["nodes"]["filter"] | {"settings": {"band": [8, 40]}}
    scenario = FILTERED | {"nodes": FILTERED["nodes"] | {"filter": high}}
    run = stack.start(scenario=scenario, speed="paced", sources=[slow], record=False)
    assert stack.wait_for_run(run)["error"].startswith("Node filter: A filter at 40 Hz")
    assert graph(stack, run)["nodes"]["filter"]["state"] == "failed"
    stack.start(scenario=FILTERED, record=False)
    assert stack.api.post("/runs/current/pace", json={"pace": "pause"}).status_code == 409


def test_a_scenario_is_trained_on_a_file_and_its_model_outlives_harmless_edits(stack, p300_files):
    (stack.config.data / "recordings").mkdir(exist_ok=True)
    shutil.copy(p300_files[1], stack.config.data / "recordings" / "authoring_raw.fif")
    scenario = stack.api.get("/scenarios/p300").json()
    scenario["parameters"]["decoder"]["default"] = "xdawn-mdm"
    request = {"scenario": scenario, "speed": "paced", "record": False}

    stack.start(**request)
    assert stack.api.post("/tags", json={"code": "Train"}).status_code == 201
    early = wait_until(lambda: (run := stack.api.get("/runs/current").json())["problems"] and run)
    assert "not trained yet" in early["problems"][0] and early["state"] == "running"
    stack.tidy()

    request["sources"] = [{"driver": "replay", "settings": {"file": "authoring_raw.fif"}}]
    run = stack.start(**request)
    pace(stack, "fast")
    model = stack.wait_for_run(run)["model"]
    assert graph(stack, run)["nodes"]["classifier"]["state"] == "trained"

    bus = stack.bus("score")
    scenario["nodes"]["extra"] = FILTERED["nodes"]["filter"]
    stack.start(**request, model=model)
    pace(stack, "fast")
    assert isinstance(bus.receive(120), Score)
    stack.tidy()
    scenario["parameters"]["band"]["default"] = [2, 10]
    assert "Node filter is not as it was" in stack.api.post("/runs", json=request | {"model": model}).json()["detail"]
    stack.api.delete(f"/models/{model}")
