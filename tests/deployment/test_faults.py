import numpy as np
import psutil
import zmq
from stacks import of_type, receive_until

from brainloop import Code, Event, Samples
from brainloop.client import QUEUE_MESSAGES
from brainloop.messages import Schedule, Trained
from brainloop_benchmarks.recovery import drill
from brainloop_recordings import read


def test_a_game_survives_the_death_of_each_service(own_stack):
    facts = drill(own_stack.supervisor)
    assert facts["run"]["state"] == "stopped"
    assert facts["scores"] == sorted(facts["scores"]) and facts["scores"][-1] > 0
    assert facts["repetitions_learnt"] >= facts["decisions"] > len(facts["services"])
    for name in ("tagging", "acquisition", "processing", "games"):
        assert not facts["services"][name]["decided_meanwhile"], name
    assert not list((own_stack.config.data / "state").iterdir())


def test_a_calibration_survives_and_virtual_time_fails_clearly(own_stack):
    bus = own_stack.bus("event", "schedule", "trained")
    own_stack.start(game="brain-invaders", headless=True, speed="real", settings={"calibration_repetitions": 2})
    receive_until(bus, lambda message: isinstance(message, Event) and message.code == Code.SEGMENT_STOP)
    receive_until(bus, lambda message: isinstance(message, Event) and message.code == Code.NON_TARGET)
    own_stack.supervisor.processes["processing"].kill()
    messages = receive_until(bus, lambda message: isinstance(message, Trained))
    assert any("processing service" in (schedule.paused or "") for schedule in of_type(Schedule, messages))
    own_stack.tidy()

    run = own_stack.start(game="brain-invaders", headless=True, settings={"calibration_repetitions": 400})
    own_stack.supervisor.processes["tagging"].kill()
    assert "tagging service was lost" in own_stack.wait_for_run(run)["error"]


def test_a_subscriber_that_stops_reading_holds_up_nobody_and_costs_bounded_memory(stack):
    broker = psutil.Process(stack.pids()["bus"])

    def flood(count):
        for _ in range(count // 500):
            for _ in range(500):
                push.send_multipart([b"flood.", bytes(4096)])
            for _ in range(500):
                assert reader.poll(60_000) and reader.recv_multipart()[0] == b"flood."
        return broker.memory_info().rss

    context = zmq.Context.instance()
    with context.socket(zmq.SUB) as stuck, context.socket(zmq.SUB) as reader, context.socket(zmq.PUSH) as push:
        for number, socket in enumerate((stuck, reader)):
            socket.connect(stack.config.bus.subscribe)
            socket.subscribe(b"flood.")
            socket.subscribe(f"sync.flood{number}.")
            assert socket.poll(60_000) and socket.recv_multipart()
        push.connect(stack.config.bus.publish)
        full = flood(QUEUE_MESSAGES + 6000)
        assert flood(QUEUE_MESSAGES) - full < 10e6  # Queueing them would take 40 MB.


def test_a_run_that_ends_while_the_recorder_is_away_is_recorded_to_its_end(own_stack):
    bus = own_stack.bus("eeg", "run")
    own_stack.start()
    receive_until(bus, lambda message: isinstance(message, Samples))
    own_stack.supervisor.processes["recorder"].kill()
    receive_until(bus, lambda message: isinstance(message, Samples) and message.index > 128)
    run = own_stack.api.post("/runs/current/stop").json()
    blocks = of_type(Samples, receive_until(bus, lambda message: getattr(message, "state", "") == "stopped"))
    recording = read(own_stack.config.data / "recordings" / run["recording"])
    assert np.isfinite(recording.data).all()
    assert recording.n_samples >= max([160, *(block.index + len(block.data) for block in blocks)])
