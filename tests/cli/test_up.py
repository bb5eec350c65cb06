import os
import signal
import subprocess
import sys

import psutil
import pytest
from stacks import BRAINLOOP, wait_until

from brainloop_cli.supervisor import local_config


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_a_second_stack_runs_beside_the_first_and_leaves_nothing_behind(stack, tmp_path, ending):
    config = local_config(None, None, tmp_path)
    flags = ["--port", str(config.http_port), "--bus-port", str(config.bus.port), "--data", tmp_path]
    with subprocess.Popen([BRAINLOOP, "up", *flags], stdout=subprocess.PIPE, text=True) as up:
        try:
            assert f"http://127.0.0.1:{config.http_port}" in up.stdout.readline()
            children = psutil.Process(up.pid).children(recursive=True)
            assert len(children) == len(stack.pids())
        finally:
            up.send_signal(ending)
    assert up.returncode == (0 if ending == signal.SIGINT else -ending)
    wait_until(lambda: all(map(is_gone, children)), timeout=0 if ending == signal.SIGINT else 60)


def test_a_port_in_use_is_named(stack, cli, tmp_path):
    free = local_config(None, None, tmp_path)
    error = cli("up", "--port", stack.config.http_port, "--bus-port", free.bus.port, fails=True).stderr
    assert f"port {stack.config.http_port}: address already in use" in error and "--port" in error
    assert "--bus-port" in cli("up", "--port", free.http_port, "--bus-port", stack.config.bus.port, fails=True).stderr


def test_the_example_game_prints_decisions(stack, pytestconfig):
    environment = os.environ | {"BRAINLOOP_BUS": str(stack.config.bus)}
    script = pytestconfig.rootpath / "examples/outside_game.py"
    with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE, text=True, env=environment) as game:
        try:
            assert "Waiting" in game.stdout.readline()
            stack.play("brain-invaders", settings={"levels": 1, "calibration_repetitions": 4})
            assert game.stdout.readline().startswith("Item ")
            assert "".join(game.stdout.readline() for _ in range(6)).count("X") == 1
        finally:
            game.kill()
