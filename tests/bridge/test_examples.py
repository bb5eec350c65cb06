import os
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

from stacks import receive_until

from brainloop import Decision

EXAMPLES = Path(__file__).parents[2] / "examples"
NODE = Path(sys.executable).with_name("node")


@contextmanager
def example(stack, *command):
    environment = os.environ | {"BRAINLOOP_BUS": str(stack.config.bus)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment, start_new_session=True) as game:
        try:
            yield game.stdout
        finally:
            os.killpg(game.pid, 9)  # `node` is a launcher with a child.


def test_each_subscriber_prints_the_first_decision(stack):
    commands = [
        (sys.executable, EXAMPLES / "outside_game.py"),
        (sys.executable, EXAMPLES / "plain_zmq.py", str(stack.config.bus)),
        (NODE, EXAMPLES / "decisions.mjs", stack.url.replace("http", "ws")),
    ]
    with ExitStack() as running:
        outputs = [running.enter_context(example(stack, *command)) for command in commands]
        assert all("Waiting" in output.readline() for output in outputs)
        bus = stack.bus("decision")
        stack.play("brain-invaders", settings={"levels": 1, "calibration_repetitions": 4})
        first = receive_until(bus, lambda message: isinstance(message, Decision))[-1]
        assert [output.readline().replace(",", "").split()[:2] for output in outputs] == [["Item", str(first.item)]] * 3


def test_a_game_with_its_own_flashes_gets_the_attended_word(stack):
    strong = {"simulator.response": 3}
    calibration = strong | {"levels": 0, "calibration_repetitions": 8}
    model = stack.wait_for_run(stack.start(game="brain-invaders", headless=True, settings=calibration))["model"]
    stack.start(model=model, settings=strong)
    with example(stack, sys.executable, EXAMPLES / "own_flashes.py") as output:
        word = output.readline().split()[-1]
        assert next(line for line in output if line.startswith(("You", "EEG"))) == f"You chose {word}\n"
