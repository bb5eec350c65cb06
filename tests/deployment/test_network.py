import json
import os
import secrets
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).with_name("three_hosts.py")


def ip(command):
    subprocess.run(["ip", *command.split()], check=True)


@pytest.fixture
def lab():
    """Three network namespaces on one bridge, with no way out."""
    if not (shutil.which("ip") and shutil.which("unshare")):
        pytest.skip("needs Linux with iproute2 and util-linux")
    probe = [
        "unshare",
        "--net",
        "--time",
        "--monotonic=1000000",
        sys.executable,
        "-c",
        "import time; assert time.monotonic() > 1e6",
    ]
    if os.geteuid() != 0 or subprocess.run(probe, capture_output=True).returncode:
        pytest.skip("needs the privilege to make network and time namespaces")
    prefix = f"brainloop-{secrets.token_hex(3)}"
    hub = f"-n {prefix}-hub"
    try:
        for host in ("hub", "booth", "screen"):
            ip(f"netns add {prefix}-{host}")
            ip(f"-n {prefix}-{host} link set lo up")
        ip(f"{hub} link add lab address 02:00:00:00:00:01 up type bridge")
        ip(f"{hub} address add 10.77.0.1/24 dev lab")
        for number, host in enumerate(("booth", "screen"), start=2):
            ip(f"{hub} link add {host} master lab up type veth peer name eth0 netns {prefix}-{host}")
            ip(f"-n {prefix}-{host} address add 10.77.0.{number}/24 dev eth0")
            ip(f"-n {prefix}-{host} link set eth0 up")
        yield prefix
    finally:
        for host in ("hub", "booth", "screen"):
            subprocess.run(["ip", "netns", "delete", f"{prefix}-{host}"], capture_output=True)


def test_three_hosts_with_clocks_apart_and_a_partition(lab, tmp_path):
    command = ["ip", "netns", "exec", f"{lab}-hub", sys.executable, SCRIPT, lab, tmp_path]
    environment = os.environ | {"PYTHONPATH": str(SCRIPT.parents[1])}
    facts = json.loads(subprocess.run(command, stdout=subprocess.PIPE, env=environment, check=True).stdout)
    print(facts)
    assert [round(facts["offsets"][service], 2) for service in ("processing", "tagging", "games")] == [0, -7, -19]
    assert facts["tags"] >= 12 and facts["tag_sd_ms"] < 1
    assert any("service to come back" in reason for reason in facts["paused"])
    assert facts["recording_is_whole"] and facts["recorded_seconds"] > 30
