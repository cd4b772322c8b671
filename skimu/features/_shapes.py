"""Describe the shape of curves by how often random, stretched patterns match them.

The idea, with patterns of nine taps and thresholds drawn from the training rows, is that of
MiniRocket (Dempster, Schmidt and Webb, 2021). Here a pattern reads a signed mix of a few curves.
"""

from typing import NamedTuple

import numpy as np

from .._utils.jit import kernel, scanner
from .._utils.typing import Array

THRESHOLDS = 3  # for each pattern
_TAPS, _MIXED = 9, 3


class Patterns(NamedTuple):
    curves: Array  # (n, _MIXED) which ones each pattern reads
    gains: Array
    offsets: Array  # (n,) the mix's mean in training, which pads the ends
    taps: Array  # (n, 3) that weigh 2, where the others weigh -1
    strides: Array
    thresholds: Array  # (n, THRESHOLDS)


def draw_patterns(examples: Array, n: int, rng: np.random.RandomState) -> Patterns:
    """Draw patterns that suit (rows, curves, points) examples."""
    _, n_curves, n_points = examples.shape
    mean, spread = examples.mean(axis=(0, 2), dtype=float), examples.std(axis=(0, 2), dtype=float)
    curves = rng.randint(n_curves, size=(n, _MIXED))
    used = np.arange(_MIXED) <= rng.randint(min(_MIXED, n_curves), size=(n, 1))
    gains = (
        used * rng.choice([-1, 1], (n, _MIXED)) / np.where(spread > 1e-9, spread, np.inf)[curves]
    )
    taps = np.argsort(rng.rand(n, _TAPS), axis=1)[:, :3].copy()
    strides = (2 ** rng.uniform(0, np.log2((n_points - 1) / (_TAPS - 1) + 1), n)).astype(np.int64)
    offsets = (gains * mean[curves]).sum(axis=1)
    drawn = curves, gains.astype(np.float32), offsets.astype(np.float32), taps, strides
    rows, points = (rng.randint(size, size=(n, THRESHOLDS)) for size in (len(examples), n_points))
    return Patterns(*drawn, _thresholds(examples, *drawn, rows, points))


def match_shares(examples: Array, patterns: Patterns) -> Array:
    """Return the mean share of points over each threshold, of shape (n × THRESHOLDS,)."""
    return _shares(np.ascontiguousarray(examples, dtype=np.float32), *patterns).ravel()


@scanner
def _respond(
    example: Array,
    curves: Array,
    gains: Array,
    offset: float,
    taps: Array,
    stride: int,
    mix: Array,
    out: Array,
) -> None:
    """`mix` is three times as long as `out`, with zeros outside its middle."""
    # Places are unsigned, so that numba does not test their sign, and the loops are vectorised.
    n, step = np.uint64(len(out)), np.uint64(stride)
    a, b, c = np.uint64(curves[0]), np.uint64(curves[1]), np.uint64(curves[2])
    x, y, z = gains[0], gains[1], gains[2]
    for t in range(n):
        mix[n + t] = x * example[a, t] + y * example[b, t] + z * example[c, t] - offset
    first = np.uint64(len(out) - _TAPS // 2 * stride)
    a, b, c = np.uint64(taps[0]), np.uint64(taps[1]), np.uint64(taps[2])
    for t in range(n):
        at = first + t
        total = np.float32(3) * (mix[at + a * step] + mix[at + b * step] + mix[at + c * step])
        for k in range(_TAPS):
            total -= mix[at + np.uint64(k) * step]
        out[t] = total


@kernel
def _thresholds(
    examples: Array,
    curves: Array,
    gains: Array,
    offsets: Array,
    taps: Array,
    strides: Array,
    rows: Array,
    points: Array,
) -> Array:
    n = examples.shape[2]
    mix, out = np.zeros(3 * n, np.float32), np.empty(n, np.float32)
    found = np.empty(rows.shape, np.float32)
    for k in range(len(curves)):
        for j in range(THRESHOLDS):
            _respond(
                examples[rows[k, j]], curves[k], gains[k], offsets[k], taps[k], strides[k], mix, out
            )
            # Between two points, so that rounding does not decide on which side one lies.
            found[k, j] = (out[points[k, j]] + out[points[k, j] - 1]) / 2
    return found


@kernel
def _shares(
    examples: Array,
    curves: Array,
    gains: Array,
    offsets: Array,
    taps: Array,
    strides: Array,
    thresholds: Array,
) -> Array:
    n = examples.shape[2]
    mix, out = np.zeros(3 * n, np.float32), np.empty(n, np.float32)
    shares = np.zeros(thresholds.shape)
    for example in examples:
        for k in range(len(curves)):
            _respond(example, curves[k], gains[k], offsets[k], taps[k], strides[k], mix, out)
            for j in range(THRESHOLDS):
                over, threshold = np.float32(0), thresholds[k, j]
                for t in range(n):
                    over += np.float32(out[t] > threshold)
                shares[k, j] += over
    return shares / (n * len(examples))
