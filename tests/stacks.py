"""Real stacks for tests, and waiting on conditions."""

import os
import ssl
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import httpx

from brainloop import Bus
from brainloop.keyring import Keyring
from brainloop_cli.supervisor import Supervisor, local_config

BRAINLOOP = str(Path(sys.executable).with_name("brainloop"))
PATIENCE = 120


def wait_until(condition, timeout=PATIENCE, every=0.02):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(every)
    return value


def receive_until(bus, matches, timeout=PATIENCE):
    """Every message up to and including the first that matches."""
    deadline, messages = time.monotonic() + timeout, []
    while not (messages and matches(messages[-1])):
        message = bus.receive(max(deadline - time.monotonic(), 0))
        assert message is not None and time.monotonic() < deadline, f"no such message among {len(messages)}"
        messages.append(message)
    return messages


def of_type(kind, messages):
    return [message for message in messages if isinstance(message, kind)]


class Stack:
    def __init__(self, supervisor):
        self.supervisor = supervisor
        self.config = supervisor.config
        self.url = supervisor.api.url
        self.token = Keyring(self.config.keys).token() if self.config.keys else None
        self.api = httpx.Client(
            base_url=f"{self.url}/api/v1",
            timeout=PATIENCE,
            trust_env=False,
            headers={"Authorization": f"Bearer {self.token}"} if self.token else {},
            verify=ssl.create_default_context(cafile=self.config.tls_certificate),
        )
        self._buses = []

    def bus(self, *topics, key=None):
        bus = Bus(str(self.config.bus), key=key or self.config.key, timeout=PATIENCE)
        self._buses.append(bus)
        bus.subscribe(*topics)
        return bus

    def start(self, **request):
        response = self.api.post("/runs", json=request)
        assert response.status_code == 201, response.text
        return response.json()["id"]

    def wait_for_run(self, run_id):
        return wait_until(
            lambda: (run := self.api.get(f"/runs/{run_id}").json())["state"] != "running" and run, 280, 0.1
        )

    def play(self, game, **request):
        """A whole headless game's result."""
        run = self.wait_for_run(self.start(game=game, headless=True, **request))
        assert run["state"] == "finished", run
        return run["result"]

    def pids(self):
        return {name: process.pid for name, process in self.supervisor.processes.items() if process.poll() is None}

    def tidy(self):
        self.api.post("/runs/current/stop")
        self.close_buses()

    def close_buses(self):
        while self._buses:
            self._buses.pop().close()


@contextmanager
def running_stack(data, **config):
    with Supervisor(replace(local_config(None, None, data), **config)) as supervisor:
        stack = Stack(supervisor)
        try:
            yield stack
        finally:
            stack.close_buses()
            stack.api.close()


@contextmanager
def serving(*arguments, prefix=(), environment=None, **options):
    """`brainloop serve` as a process of its own."""
    command = [*prefix, BRAINLOOP, "serve", *map(str, arguments)]
    with subprocess.Popen(command, env=os.environ | (environment or {}), text=True, **options) as process:
        try:
            yield process
        finally:
            process.terminate()
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()
