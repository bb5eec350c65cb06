"""Runs the whole stack on this machine, a process a service."""

import logging
import os
import random
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Self

from brainloop.address import Address
from brainloop.config import LOOPBACK, Config, default_data_folder
from brainloop.errors import BrainloopError
from brainloop.keyring import Keyring
from brainloop_cli.api import Api
from brainloop_cli.child import GRACE_SECONDS, SERVICES

log = logging.getLogger(__name__)

START_SECONDS = 120
SPARE_PORTS = range(20_000, 32_000)  # Below the ports that systems hand to outgoing connections.


def local_config(port: int | None, bus_port: int | None, data: Path | None, replay: Path | None = None) -> Config:
    """Ports that are not given are chosen among the free ones."""
    spare = next(
        first
        for first in random.SystemRandom().sample(SPARE_PORTS, 1000)
        if all(_refusal(LOOPBACK, first + step) is None for step in range(5))
    )
    data = (data or default_data_folder()).absolute()
    return Config(Address(port=bus_port or spare), port or spare + 4, data, replay or data / "recordings")


def stop_on_signals() -> None:
    """Make `kill` and a closed terminal act like Ctrl-C, also where the shell has disabled that."""
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number is not None and (name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN):
            signal.signal(number, signal.default_int_handler)


def spawn(name: str, config: Config) -> subprocess.Popen[bytes]:
    """A service, which runs until its standard input is closed."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "brainloop_cli.child", name],
        env=os.environ | config.environment(),
        stdin=subprocess.PIPE,
        stdout=2,  # Standard output is for results.
        start_new_session=True,  # Ctrl-C reaches only the supervisor, which stops them in order.
    )


class Supervisor:
    def __init__(self, config: Config) -> None:
        self.config = config
        config.require_keys_beyond_loopback()
        token = Keyring(config.keys).token() if config.keys else None
        self.api = Api(config.url, token)
        self.processes: dict[str, subprocess.Popen[bytes]] = {}
        self._closing = threading.Event()
        self._watcher = threading.Thread(target=self._restart_the_dead, daemon=True)

    def __enter__(self) -> Self:
        self._check_ports()
        try:
            for name in SERVICES:
                self.processes[name] = spawn(name, self.config)
            self._wait_until_ready()
        except BaseException:
            self.close()
            raise
        self._watcher.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._closing.set()
        if self._watcher.is_alive():
            self._watcher.join()
            with suppress(BrainloopError):  # So that its recording and its model are closed in order.
                self.api.call("POST", "/runs/current/stop", timeout=GRACE_SECONDS)
        # The bus goes last, so that the others can say goodbye.
        for last in (False, True):
            group = [process for name, process in self.processes.items() if (name == "bus") == last]
            for process in group:
                assert process.stdin is not None
                process.stdin.close()
            for process in group:
                try:
                    process.wait(GRACE_SECONDS + 1)
                except subprocess.TimeoutExpired:
                    process.kill()
                    process.wait()

    def _check_ports(self) -> None:
        if self.config.http_port in self.config.bus.ports:
            raise BrainloopError(f"Port {self.config.http_port} is one of the bus's four. Choose another --port.")
        wanted = [
            (self.config.http_port, "--port"),
            *((port, "--bus-port") for port in self.config.bus.ports),
        ]
        for port, flag in wanted:
            if refusal := _refusal(self.config.listen, port):
                raise BrainloopError(
                    f"Cannot listen on {self.config.listen}, port {port}: {refusal}. "
                    f"Stop the program that has it, perhaps another brainloop, or choose another with {flag}."
                )

    def _wait_until_ready(self) -> None:
        deadline = time.monotonic() + START_SECONDS
        while time.monotonic() < deadline:
            for name, process in self.processes.items():
                if process.poll() is not None:
                    raise BrainloopError(f"The {name} service could not start. Its message above gives the cause.")
            if self.api.alive() >= SERVICES.keys():
                return
            time.sleep(0.05)
        raise BrainloopError(f"The services were not ready within {START_SECONDS} s. Check the machine's load.")

    def _restart_the_dead(self) -> None:
        while not self._closing.wait(0.5):
            for name, process in self.processes.items():
                if process.poll() is not None:
                    log.warning("The %s service ended with status %s; starting it again.", name, process.returncode)
                    assert process.stdin is not None
                    process.stdin.close()
                    self.processes[name] = spawn(name, self.config)


def _refusal(host: str, port: int) -> str | None:
    try:
        socket.create_server((host, port)).close()
    except OSError as error:
        return os.strerror(error.errno or 0).lower()
    return None
