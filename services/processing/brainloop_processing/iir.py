"""Second-order sections over (samples, channels), by SciPy or by a compiled loop that does the same sums.

Loading the compiler takes longer than filtering most files does, so only a live service asks for it.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

_compiled: Callable[..., np.ndarray] | None = None


def compile_kernel() -> None:
    global _compiled
    if _compiled is None:
        import numba

        matrix, readable = numba.float64[:, ::1], numba.types.Array(numba.float64, 2, "C", readonly=True)
        signature = matrix(matrix, readable, numba.float64[:, :, ::1])
        try:
            _compiled = numba.njit(signature, cache=True)(_cascade)
        except RuntimeError:  # There is nowhere to keep the cache.
            _compiled = numba.njit(signature)(_cascade)


def run(sos: np.ndarray, data: np.ndarray, state: np.ndarray) -> np.ndarray:
    """Filter a block. `state`, shaped (sections, 2, channels), is updated in place."""
    if _compiled is not None:
        return _compiled(sos, np.ascontiguousarray(data, np.float64), state)
    from scipy.signal import sosfilt

    filtered, state[:] = sosfilt(sos, data, axis=0, zi=state)
    return filtered


def _cascade(sos: Any, data: Any, state: Any) -> Any:
    if state.shape[2] != data.shape[1]:
        raise ValueError("the number of channels has changed")
    out = data.copy()
    for sample in range(out.shape[0]):
        row = out[sample]
        for section in range(sos.shape[0]):
            b0, b1, b2, a1, a2 = sos[section, 0], sos[section, 1], sos[section, 2], sos[section, 4], sos[section, 5]
            first, second = state[section, 0], state[section, 1]
            # Channels do not depend on each other, so this loop runs on several at once.
            for channel in range(row.size):
                x = row[channel]
                y = b0 * x + first[channel]
                first[channel] = b1 * x - a1 * y + second[channel]
                second[channel] = b2 * x - a2 * y
                row[channel] = y
    return out
