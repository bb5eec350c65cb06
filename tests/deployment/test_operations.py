import json
import subprocess

from prometheus_client.parser import text_string_to_metric_families
from stacks import of_type, receive_until, serving, wait_until

from brainloop import Samples
from brainloop.address import Address
from brainloop_cli import diagnosis
from brainloop_cli.supervisor import local_config


def test_metrics(stack):
    def metrics():
        families = text_string_to_metric_families(stack.api.get(f"{stack.url}/metrics").text)
        return {
            (sample.name, *sample.labels.values()): sample.value for family in families for sample in family.samples
        }

    stack.start()
    values = wait_until(lambda: ("brainloop_latency_seconds", "tagging") in (found := metrics()) and found)
    assert values["brainloop_service_up", "bus"] == 1
    assert ("brainloop_queue_depth", "processing") in values
    assert wait_until(lambda: metrics().get(("brainloop_stream_samples", "acquisition", "p1")))


def test_the_doctor(stack, tmp_path):
    findings = list(diagnosis.examine(stack.config.bus, None))
    assert {finding.check for finding in findings} == {"reachability", "keys", "clock", "versions"}
    assert all(finding.ok for finding in findings if finding.check != "clock")
    (finding,) = diagnosis.examine(Address(port=local_config(None, None, tmp_path).bus.port), None)
    assert not finding.ok and "connection refused" in finding.text


def test_a_run_spreads_over_instances_and_its_scenario_is_pinned(own_stack, tmp_path):
    flags = ["--bus", own_stack.config.bus, "--data", tmp_path / "other", "--instance", "b"]

    def runs():
        return {service["name"]: service["run"] for service in own_stack.api.get("/services").json()}

    with serving("acquisition", *flags), serving("processing", *flags):
        wait_until(lambda: {"acquisition-b", "processing-b"} <= runs().keys())
        assert "no processing instance 'c'" in own_stack.api.post("/runs", json={"instance": "c"}).json()["detail"]
        bus = own_stack.bus("eeg")
        sources = [{"driver": "simulator"}, {"driver": "simulator", "instance": "b"}]
        run = own_stack.start(scenario="p300", instance="b", sources=sources)
        blocks = of_type(Samples, receive_until(bus, lambda block: block.stream == "p2" and block.index > 100))
        assert len({(block.stream, block.sender) for block in blocks}) == len({block.sender for block in blocks}) == 2
        wait_until(lambda: (runs()["processing"], runs()["processing-b"]) == (None, run))
        own_stack.tidy()

    twin = ["tagging", "--bus", own_stack.config.bus, "--data", tmp_path / "other"]
    with serving(*twin, environment={"BRAINLOOP_LOG": "json"}, stderr=subprocess.PIPE) as process:
        last = [json.loads(line) for line in process.stderr][-1]
    assert (last["level"], last["service"]) == ("error", "tagging")
    assert "named tagging already" in last["message"]
