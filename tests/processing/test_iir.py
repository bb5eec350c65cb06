import numpy as np
import pytest
from scipy import signal

from brainloop_processing import iir


@pytest.mark.parametrize("layout", [np.asfortranarray, lambda data: data.astype(np.float32), lambda data: data[:, :1]])
def test_the_compiled_loop_equals_scipy_in_any_chunks(layout):
    iir.compile_kernel()
    data = layout(np.random.default_rng(0).normal(size=(200, 19)))
    data.flags.writeable = False
    sos = signal.butter(4, (1, 20), "bandpass", fs=512, output="sos")
    state = np.zeros((len(sos), 2, data.shape[1]))
    chunks = [iir.run(sos, chunk, state) for chunk in np.split(data, [1, 33, 33, 150])]
    np.testing.assert_allclose(np.vstack(chunks), signal.sosfilt(sos, data, axis=0), rtol=0, atol=1e-12)
