"""Kills each service in turn during an adaptive game in real time, and watches the game come back."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from brainloop import Bus, Decision, Message
from brainloop.errors import BrainloopError
from brainloop.messages import Heartbeat, Schedule
from brainloop_benchmarks._stack import scratch_stack
from brainloop_cli.progress import progress_bar
from brainloop_cli.supervisor import Supervisor
from brainloop_processing.model import Model

PATIENCE_SECONDS = 90
NOT_NEEDED_TO_PLAY = ("bridge",)


def run() -> dict[str, Any]:
    with scratch_stack() as stack:
        return {key: value for key, value in drill(stack).items() if key not in ("run", "scores")}


def drill(stack: Supervisor) -> dict[str, Any]:
    request = {"game": "brain-invaders", "headless": True, "speed": "real", "seed": 1, "settings": {"mode": "adaptive"}}
    run_id = stack.api.call("POST", "/runs", request)["id"]
    victims = [name for name in stack.processes if name not in NOT_NEEDED_TO_PLAY]
    with Bus(str(stack.config.bus)) as bus, progress_bar("Killing services", len(victims)) as bar:
        watch = _Watch(bus)
        watch.until(_is_choice)
        figures = {}
        for name in victims:
            figures[name] = _kill_mid_repetition(stack, watch, name)
            watch.until(_is_choice)
            bar.advance(1)
        status = stack.api.call("POST", f"/runs/{run_id}/stop")
    model = Model.load(Path(stack.config.data, "models", f"{status['model']}.model"))
    return {
        "services": figures,
        "slowest_resume_s": max(figure["resume_s"] for figure in figures.values()),
        "scores": [message.scene["score"] for message in watch.seen if isinstance(message, Schedule)],
        "decisions": sum(map(_is_choice, watch.seen)),
        "repetitions_learnt": int(model.states["classifier"]["repetitions"]),
        "run": status,
    }


def _kill_mid_repetition(stack: Supervisor, watch: "_Watch", name: str) -> dict[str, Any]:
    flashes = watch.until(_is_flashing)
    watch.until(lambda message: message.type == "onset")
    senders = {message.sender for message in watch.seen if isinstance(message, Heartbeat)}
    killed, mark, reconnections = time.monotonic(), len(watch.seen), watch.bus.reconnections
    stack.processes[name].kill()
    if name == "bus":
        watch.until(lambda _: watch.bus.reconnections > reconnections)
    else:
        watch.until(lambda beat: isinstance(beat, Heartbeat) and beat.service == name and beat.sender not in senders)
    back = time.monotonic()
    watch.until(lambda message: _is_flashing(message) and message != flashes)
    return {
        "restart_s": back - killed,
        "resume_s": time.monotonic() - back,
        "decided_meanwhile": any(map(_is_choice, watch.seen[mark:])),
    }


def _is_flashing(message: Message) -> bool:
    return isinstance(message, Schedule) and bool(message.cues)


def _is_choice(message: Message) -> bool:
    return isinstance(message, Decision) and message.item is not None


class _Watch:
    def __init__(self, bus: Bus) -> None:
        self.bus = bus
        self.seen: list[Message] = []
        bus.subscribe("schedule", "onset", "decision", "heartbeat")

    def until(self, matches: Callable[[Message], bool]) -> Message:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while (left := deadline - time.monotonic()) > 0 and (message := self.bus.receive(left)):
            self.seen.append(message)
            if matches(message):
                return message
        raise BrainloopError(f"The game did not go on within {PATIENCE_SECONDS} s.")
