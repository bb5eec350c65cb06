import pytest
from simulated import p300_recording

from brainloop_processing import offline, scenario


@pytest.fixture(scope="session")
def p300_model():
    return offline.train(scenario.load("p300"), {}, [p300_recording(24, seed=1)])


@pytest.fixture(scope="session")
def p300_test():
    return p300_recording(16, seed=2)
