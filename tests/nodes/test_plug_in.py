import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from brainloop_processing.reference import page

USE = """
import json
from pathlib import Path
from brainloop import plugins
from brainloop_acquisition.driver import Context, Driver
from brainloop_processing import offline, reference, scenario
from brainloop_processing.graph import Graph
from brainloop_processing.node import Node
from brainloop_recordings import Recording

node, kind = plugins.find("node", Node, "example-line-length"), plugins.find("driver", Driver, "example-sine")
driver = kind(kind.Settings(frequency=4, amplitude=10), Context(float, 0, 1, Path()))
layout = driver.open()
recording = Recording("", driver.take(512).data, layout.sfreq, layout.ch_names, ["eeg"] * 3, [])
nodes = {
    "eeg": {"type": "source"},
    "windows": {"type": "windows", "inputs": {"signal": "eeg"}},
    "length": {"type": node.name, "inputs": {"windows": "windows"}},
    "gauge": {"type": "gauge", "inputs": {"features": "length"}},
}
graph = Graph(scenario.parse({"format": 1, "name": "mine", "nodes": nodes}, ""), {})
values = [notice.message.data["value"] for notice in offline.run(graph, recording)]
print(json.dumps([plugins.describe(node), plugins.describe(kind), values, reference.page()]))
"""


def test_an_installed_plug_in_adds_its_node_and_its_driver(pytestconfig, tmp_path):
    uv, package = Path(sys.executable).with_name("uv"), pytestconfig.rootpath / "examples" / "plug-in"
    install = [uv, "pip", "install", "--offline", "--no-cache", "--no-deps", "--python", sys.executable]
    subprocess.run([*install, "--target", tmp_path, package], check=True)
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    node, driver, values, reference = json.loads(subprocess.check_output([sys.executable, "-c", USE], env=environment))

    assert node["settings"]["properties"]["lag"].items() >= {"maximum": 100, "default": 1}.items()
    assert driver["settings"]["properties"]["amplitude"]["description"] == "In µV."
    # A sine wave travels four amplitudes in each cycle.
    assert np.mean(values) == pytest.approx(4 * 10 * 4, rel=0.01)
    assert "### example-line-length" in reference


def test_the_reference_page_is_current(pytestconfig):
    written = (pytestconfig.rootpath / "docs" / "nodes.md").read_text(encoding="utf-8")
    assert written == page(), "Run `brainloop nodes > docs/nodes.md`."
