import signal
import subprocess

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
