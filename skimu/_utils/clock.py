"""From one clock to another. Signals here are (channels, samples) arrays."""

import math
from functools import lru_cache

import numpy as np
from scipy import interpolate, signal

from .jit import kernel
from .typing import Array


@lru_cache(maxsize=256)
def butterworth(
    order: int, cutoff_hz: float | tuple[float, ...], kind: str, rate_hz: float
) -> Array:
    """Second-order sections, remembered because designing costs more than a short filtering."""
    return signal.butter(order, cutoff_hz, kind, fs=rate_hz, output="sos")


def smooth(signals: Array, cutoff_hz: float, rate_hz: float, order: int = 2) -> Array:
    """Zero-phase low-pass for internal use: any length, and a no-op near or above Nyquist."""
    if cutoff_hz >= 0.48 * rate_hz:
        return signals
    pad = min(signals.shape[-1] - 1, math.ceil(order * rate_hz / cutoff_hz))
    padded = np.empty((*signals.shape[:-1], signals.shape[-1] + 2 * pad))
    padded[..., pad : pad + signals.shape[-1]] = signals
    _both_ways(
        butterworth(order, cutoff_hz, "lowpass", rate_hz), padded.reshape(-1, padded.shape[-1]), pad
    )
    return padded[..., pad : pad + signals.shape[-1]]


@kernel
def _both_ways(sos: Array, padded: Array, pad: int) -> None:
    """SciPy's sosfiltfilt of a low-pass, in place, without its set-up cost on short signals."""
    n = padded.shape[1]
    for x in padded:
        for i in range(1, pad + 1):
            x[pad - i] = 2 * x[pad] - x[pad + i]
            x[n - 1 - pad + i] = 2 * x[n - 1 - pad] - x[n - 1 - pad - i]
    # Each sample waits for the last, so three rows run in the time of one.
    for row in range(0, len(padded), 3):
        x, y, z = (
            padded[row],
            padded[min(row + 1, len(padded) - 1)],
            padded[min(row + 2, len(padded) - 1)],
        )
        for start, way in ((0, 1), (n - 1, -1)):
            for k in range(len(sos)):
                b0, b1, b2, a1, a2 = sos[k, 0], sos[k, 1], sos[k, 2], sos[k, 4], sos[k, 5]
                gain = (b0 + b1 + b2) / (1 + a1 + a2)
                one, two = gain - b0, b2 - a2 * gain
                x1, y1, z1 = one * x[start], one * y[start], one * z[start]
                x2, y2, z2 = two * x[start], two * y[start], two * z[start]
                for step in range(n):
                    t = np.uint64(start + way * step)  # unsigned, so numba does not test its sign
                    u, v, w = x[t], y[t], z[t]
                    p, q, r = b0 * u + x1, b0 * v + y1, b0 * w + z1
                    x1, y1, z1 = b1 * u + x2 - a1 * p, b1 * v + y2 - a1 * q, b1 * w + z2 - a1 * r
                    x2, y2, z2 = b2 * u - a2 * p, b2 * v - a2 * q, b2 * w - a2 * r
                    x[t], y[t], z[t] = p, q, r


def resample(signals: Array, rate_hz: float, target_hz: float) -> Array:
    """Resample by any ratio. The result starts at the same instant and lasts at least as long."""
    n = signals.shape[1]
    if target_hz < rate_hz:
        signals = smooth(signals, 0.4 * target_hz, rate_hz, order=12)
    positions = np.arange(math.ceil(n * target_hz / rate_hz - 1e-9)) * (rate_hz / target_hz)
    if n == 1:
        return np.repeat(signals, len(positions), axis=1)
    spline = interpolate.make_interp_spline(np.arange(n), signals, k=min(3, n - 1), axis=1)
    return np.ascontiguousarray(spline(np.minimum(positions, n - 1)))


def find_gaps(time_s: Array, max_step_s: float | None) -> Array:
    """Return a mask of the steps between timestamps that are too long to be jitter."""
    steps = np.diff(time_s)
    if max_step_s is None:
        typical = np.median(steps)
        jitter = np.percentile(np.abs(steps - typical), 50)
        max_step_s = typical + max(0.6 * typical, 9 * jitter)
    return steps > max_step_s


def onto_grid(signals: Array, time_s: Array, native_hz: float, rate_hz: float) -> Array:
    """Interpolate irregular samples onto a regular clock that starts at the first of them."""
    # A much slower clock would alias, so go through the native rate first.
    grid_hz = native_hz if rate_hz < 0.9 * native_hz else rate_hz
    grid = np.arange(int((time_s[-1] - time_s[0]) * grid_hz + 1e-3) + 1) / grid_hz + time_s[0]
    regular = np.stack([np.interp(grid, time_s, row) for row in signals])
    return regular if grid_hz == rate_hz else resample(regular, grid_hz, rate_hz)


def runs(mask: Array) -> Array:
    """Return the (n, 2) starts and exclusive stops of the runs of True."""
    padded = np.zeros(len(mask) + 2, dtype=bool)
    padded[1:-1] = mask
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)


def block_step(rate_hz: float, about_hz: float = 25.0) -> int:
    """Return how many samples make a block, for work that needs no more than `about_hz`."""
    return max(1, round(rate_hz / about_hz))


@kernel
def block_means(signals: Array, step: int) -> Array:
    """Return the means of whole blocks of samples; of the lot, if there is no whole block."""
    step = min(step, signals.shape[1])
    out = np.zeros((len(signals), signals.shape[1] // step))
    for i in range(out.shape[0]):
        for block in range(out.shape[1]):
            for t in range(block * step, (block + 1) * step):
                out[i, block] += signals[i, t]
    return out / step
