"""Run by `make test-containers`, which builds the image first. It is too slow for `make test`."""

import json
import os
import re
import secrets
import shlex
import subprocess
from contextlib import closing

import httpx
import pytest
from stacks import wait_until

from brainloop_cli.child import SERVICES
from brainloop_cli.supervisor import local_config

COMPOSE = shlex.split(os.environ.get("COMPOSE", "docker compose"))
pytestmark = pytest.mark.timeout(900)


@pytest.fixture(scope="module")
def compose(tmp_path_factory, pytestconfig):
    ports = local_config(None, None, tmp_path_factory.mktemp("ports"))
    environment = os.environ | {
        "COMPOSE_PROJECT_NAME": f"brainloop-test-{secrets.token_hex(3)}",
        "BRAINLOOP_PORT": str(ports.http_port),
        "BRAINLOOP_BUS_PORTS": f"{ports.bus.port}-{ports.bus.ports[-1]}",
    }

    def run(*arguments, check=True):
        done = subprocess.run(
            [*COMPOSE, *arguments], cwd=pytestconfig.rootpath, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0 or not check, done.stderr
        return done.stdout

    try:
        run("up", "--detach", "--no-build")
        yield run
    finally:
        print(run("logs", check=False))
        run("down", "--volumes")


@pytest.fixture(scope="module")
def client(compose):
    link = wait_until(lambda: re.search(r"(http://[\d.:]+)/login\?token=[\w-]+", compose("logs", "gateway")))
    with closing(httpx.Client(base_url=link[1], follow_redirects=True, timeout=120, trust_env=False)) as client:
        assert client.get("/api/v1/services").status_code == 401
        assert "<script" in client.get(link[0]).text
        wait_until(
            lambda: {entry["name"] for entry in client.get("/api/v1/services").json() if entry["alive"]} == {*SERVICES}
        )
        yield client


def test_every_service_is_healthy_without_root_and_on_loopback(compose, client):
    def containers():
        return [json.loads(line) for line in compose("ps", "--format", "json").splitlines()]

    assert {container["Service"] for container in containers()} == set(SERVICES)
    for service in SERVICES:
        assert "answers" in compose("exec", "-T", service, "brainloop", "doctor", "--service", service)
    published = [port for container in containers() for port in container["Publishers"] or () if port["PublishedPort"]]
    assert {port["URL"] for port in published} == {"127.0.0.1"}
    assert compose("exec", "-T", "games", "id", "-u").strip() == "1000"


def test_the_overlays_are_valid(compose):
    files = [part for name in ("", ".serial", ".host") for part in ("-f", f"docker-compose{name}.yml")]
    acquisition = json.loads(compose(*files, "config", "--format", "json"))["services"]["acquisition"]
    assert acquisition["network_mode"] == "host" and acquisition["devices"]


def test_a_game_goes_on_when_a_container_is_killed(compose, client):
    def status():
        return client.get(f"/api/v1/runs/{run}").json()

    settings = {"mode": "adaptive", "levels": 4}
    request = {"game": "brain-invaders", "headless": True, "speed": "real", "seed": 1, "settings": settings}
    run = client.post("/api/v1/runs", json=request).raise_for_status().json()["id"]
    wait_until(lambda: (status()["progress"] or {}).get("done"))
    compose("kill", "processing")
    compose("start", "processing")  # A restart policy does not undo an operator's kill.
    final = wait_until(lambda: (now := status())["state"] != "running" and now, timeout=400)
    assert final["state"] == "finished" and len(final["result"]["repetitions"]) == 4
    assert final["result"]["success_rate"] >= 0.5
    assert "The processing service was restarted, and has rejoined the run." in final["problems"]
    assert not any("without what it had learnt" in problem for problem in final["problems"])
