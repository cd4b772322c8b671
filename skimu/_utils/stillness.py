"""Measures of stillness. Signals are (channels, samples)."""

import numpy as np

from .jit import kernel
from .typing import Array


def moving_std(signals: Array, width: int) -> Array:
    """Return how much the channels together vary in the window around each sample."""
    return _moving_std(np.ascontiguousarray(signals - signals[:, :1], dtype=float), width)


@kernel
def _moving_std(signals: Array, width: int) -> Array:
    """Beyond the ends, the signals stand still."""
    n, before = signals.shape[1], width // 2
    variance = np.zeros(n)
    for x in signals:
        total = squares = 0.0
        for t in range(-before, width - before):
            total += x[min(max(t, 0), n - 1)]
            squares += x[min(max(t, 0), n - 1)] ** 2
        for t in range(n):
            variance[t] += (squares - total * total / width) / width
            old, new = x[max(t - before, 0)], x[min(t + width - before, n - 1)]
            total += new - old
            squares += new * new - old * old
    return np.sqrt(np.maximum(variance, 0))
