"""The bridge service: repeats the bus's results in other programs' protocols."""

import socket
from typing import Any

from brainloop.config import Config
from brainloop.errors import BrainloopError
from brainloop.messages import Message
from brainloop.service import Service
from brainloop_bridge.lsl_outlets import LslOutlets
from brainloop_bridge.osc import Osc
from brainloop_bridge.settings import from_environment
from brainloop_bridge.vrpn import Vrpn


class Bridge(Service):
    name = "bridge"

    def __init__(self, config: Config) -> None:
        settings = from_environment()
        super().__init__(config)
        self._outputs: dict[str, Vrpn | Osc | LslOutlets] = {}
        self._faults: dict[str, str] = {}
        # The same after a restart, so that LSL inlets reconnect.
        source = f"brainloop-{socket.gethostname()}-{config.bus.port}"
        if settings.vrpn:
            self._open("vrpn", Vrpn, settings, *settings.vrpn)
        if settings.osc:
            self._open("osc", Osc, *settings.osc)
        if settings.lsl != "off":
            self._open("lsl", LslOutlets, self.bus.now, source)
        if self._outputs:
            eeg = ("stream", "eeg") if settings.lsl == "eeg" else ()
            self.bus.subscribe("decision", "control", "score", "event", "run", *eeg)

    def status(self) -> dict[str, Any]:
        return {"outputs": list(self._outputs), "faults": self._faults}

    def on_decision(self, message: Message) -> None:
        for output in self._outputs.values():
            output.send(message)

    on_control = on_score = on_event = on_runstate = on_stream = on_samples = on_decision

    def _open(self, name: str, kind: Any, *arguments: Any) -> None:
        """One that fails, say because another stack has its port, leaves the others working."""
        try:
            self._outputs[name] = kind(*arguments)
        except BrainloopError as error:
            self._faults[name] = str(error)
            self.report(str(error))
