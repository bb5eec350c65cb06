"""Decisions, controls and events as OSC over UDP."""

from contextlib import suppress

from pythonosc.osc_message_builder import BuildError
from pythonosc.udp_client import SimpleUDPClient

from brainloop.errors import BrainloopError
from brainloop.messages import Control, Decision, Event, Message


class Osc:
    def __init__(self, host: str, port: int) -> None:
        try:
            self._client = SimpleUDPClient(host, port)
        except OSError as error:
            raise BrainloopError(f"OSC is off: cannot find {host} ({error.strerror}). Check bridge.osc.") from error

    def send(self, message: Message) -> None:
        # Nobody need be listening, and a number that OSC cannot hold is not worth a warning each time.
        with suppress(OSError, BuildError, OverflowError):
            match message:
                case Decision(item=int(item)):
                    self._client.send_message(
                        "/brainloop/decision", [item, message.repetitions, int(message.confident)]
                    )
                case Control():
                    values = [message.value, message.prediction or 0, *message.scores]
                    self._client.send_message("/brainloop/control", values)
                case Event(stream="p1"):
                    self._client.send_message("/brainloop/event", message.code)
