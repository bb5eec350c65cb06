"""What VRPN's channels and buttons mean."""

import asyncio
import threading

from brainloop.errors import BrainloopError
from brainloop.messages import Control, Decision, Event, Message, RunState, Score
from brainloop_bridge.settings import BridgeSettings
from brainloop_bridge.vrpn_server import Device, VrpnServer
from brainloop_bridge.vrpn_wire import MAX_BUTTONS

CONTROL, DECISION = 0, 1
DECISION_DEVICE = "brainloop-decision"
PRESS_SECONDS = 0.2
"""Long enough for a client that looks once a frame."""


class Vrpn:
    def __init__(self, settings: BridgeSettings, host: str, port: int) -> None:
        self._buttons = settings.buttons
        self._decisions = 0
        self.server = VrpnServer(
            [Device(settings.vrpn_device, [False] * len(self._buttons)), Device(DECISION_DEVICE, [False] * MAX_BUTTONS)]
        )
        self._loop = asyncio.new_event_loop()
        try:
            self._loop.run_until_complete(self.server.listen(host, port))
        except OSError as error:
            self._loop.close()
            raise BrainloopError(
                f"VRPN is off: cannot listen on {host}:{port} ({error.strerror}). Choose another with bridge.vrpn."
            ) from error
        threading.Thread(target=self._loop.run_forever, name="vrpn", daemon=True).start()

    def send(self, message: Message) -> None:
        if isinstance(message, Control | Decision | Event | Score | RunState):
            self._loop.call_soon_threadsafe(self._translate, message)

    def _translate(self, message: Message) -> None:
        server = self.server
        match message:
            case Control():
                server.set_analog(CONTROL, [message.value, *message.scores])
                self._apply(message.prediction)
            case Score():
                self._apply(message.prediction)
            case Event(stream="p1"):
                self._apply(message.code)
            case Decision(item=int(item)):
                self._decisions += 1
                server.set_analog(DECISION, [item, message.repetitions, message.confident, self._decisions])
                if message.confident:
                    server.set_button(DECISION, item, True)
                    self._loop.call_later(PRESS_SECONDS, server.set_button, DECISION, item, False)
            case RunState() if message.state != "running":  # Or the last command would hold for ever.
                server.set_analog(CONTROL, [0.0] * len(server.devices[CONTROL].channels))
                for button in range(len(self._buttons)):
                    server.set_button(CONTROL, button, False)

    def _apply(self, code: int | None) -> None:
        for button, (press, release) in enumerate(self._buttons):
            if code in (press, release):
                self.server.set_button(CONTROL, button, code == press)
