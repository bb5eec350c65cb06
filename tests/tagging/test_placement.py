import time

import numpy as np
import pytest
from stacks import of_type, receive_until

from brainloop import Event, Samples, Stim
from brainloop.messages import Problem
from brainloop_tagging.placement import Placer


def block(index, start):
    return Samples(stream="p1", index=index, time=start, period=0.01, raw_time=0, data=np.zeros((10, 1)))


def test_an_early_tag_waits_for_its_samples():
    placer = Placer("p1")
    assert not [*placer.add_stim(Stim(code=1, time=50.125)), *placer.add_samples(block(0, 50.0))]
    (event,) = placer.add_samples(block(10, 50.1))
    assert event.sample == pytest.approx(12.5)


def test_a_late_tag_is_back_filled_and_a_very_late_one_counted():
    placer = Placer("p1")
    for number in range(2000):
        list(placer.add_samples(block(10 * number, number / 10)))
    (event,) = placer.add_stim(Stim(code=1, time=150.005))
    assert event.sample == pytest.approx(15000.5)
    assert not list(placer.add_stim(Stim(code=1, time=3.0)))
    assert placer.dropped == 1


def test_a_live_tag_lands_among_the_samples_of_its_time(stack):
    bus = stack.bus("eeg", "event")
    stack.start()
    messages = receive_until(bus, lambda message: isinstance(message, Samples))
    bus.publish(Stim(code=99, time=messages[-1].time + 5.5 * messages[-1].period, items=[3]))
    (event,) = of_type(Event, receive_until(bus, lambda message: isinstance(message, Event)))
    assert (event.code, event.items) == (99, [3])
    assert event.sample == pytest.approx(messages[-1].index + 5.5, abs=16)


@pytest.mark.parametrize(("scale", "cause"), [(1, "like Unix time."), (1000, "Unix time in milliseconds")])
def test_a_tag_on_the_wrong_clock_is_flagged(stack, scale, cause):
    bus = stack.bus("problem")
    stack.start()
    bus.publish(Stim(code=1, time=time.time() * scale))
    assert cause in receive_until(bus, lambda message: isinstance(message, Problem))[-1].text
