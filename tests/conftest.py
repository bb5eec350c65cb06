import os
import tempfile
from pathlib import Path

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

# LSL broadcasts unless it is told not to. Services inherit this, and the session id hides other test runs' streams.
_LSL_FOLDER = tempfile.TemporaryDirectory()
os.environ["LSLAPICFG"] = f"{_LSL_FOLDER.name}/lsl_api.cfg"
with Path(os.environ["LSLAPICFG"]).open("w") as file:
    file.write(
        "[ports]\nIPv6 = disable\n[multicast]\nResolveScope = machine\nListenAddress = 127.0.0.1\n"
        f"[lab]\nKnownPeers = {{127.0.0.1}}\nSessionID = test-{os.getpid()}\n[log]\nlevel = -2\n"
    )

os.environ["BRAINLOOP_BRIDGE"] = "vrpn: off"
os.environ["BRAINLOOP_TCP_TAGGING"] = "off"  # A test that wants it names a free port.

import subprocess  # noqa: E402

import pytest  # noqa: E402
from hypothesis import settings  # noqa: E402
from stacks import BRAINLOOP, running_stack  # noqa: E402

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

SHARED_DATA = Path(__file__).parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def shared_data():
    if not SHARED_DATA.is_dir():
        pytest.skip("the public recordings are not in ../shared/data")
    return SHARED_DATA


@pytest.fixture(scope="session")
def _shared_stack(tmp_path_factory):
    with running_stack(tmp_path_factory.mktemp("data")) as stack:
        yield stack


@pytest.fixture
def stack(_shared_stack):
    """A running stack that other tests use too. No service may die in it."""
    pids = _shared_stack.pids()
    yield _shared_stack
    _shared_stack.tidy()
    assert _shared_stack.pids() == pids


@pytest.fixture
def own_stack(tmp_path):
    """A stack to do harm to."""
    with running_stack(tmp_path / "data") as stack:
        yield stack


@pytest.fixture
def cli(tmp_path):
    """Runs the brainloop command, and checks that it succeeds or, with `fails`, that it fails cleanly."""

    def run(*arguments, fails=False):
        environment = os.environ | {"BRAINLOOP_DATA": str(tmp_path / "data")}
        done = subprocess.run(
            [BRAINLOOP, *map(str, arguments)], capture_output=True, text=True, env=environment, cwd=tmp_path
        )
        assert (done.returncode != 0) == fails, done.stderr
        assert "Traceback" not in done.stderr, done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def p300_files(tmp_path_factory):
    """A training and a test file of one simulated person."""
    from simulated import p300_recording, save_fif

    folder = tmp_path_factory.mktemp("p300")
    return [
        save_fif(p300_recording(repetitions, seed, sfreq=256), folder / f"{name}_raw.fif")
        for name, repetitions, seed in (("train", 24, 1), ("test", 12, 2))
    ]
