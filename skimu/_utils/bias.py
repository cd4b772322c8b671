"""A gyroscope's constant bias, from stillness or else from the movement. Signals are (3, n)."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from .channels import GRAVITY, sensors_with
from .clock import block_means, block_step, runs, smooth
from .jit import kernel
from .quaternions import multiply, rotate, turn
from .sharing import shared
from .spans import lost_samples
from .stillness import moving_std
from .typing import Array

if TYPE_CHECKING:
    from ..core import Recording

LARGEST = 0.5  # rad/s; a steady reading beyond it is no bias
_WINDOW_S, _MOST_WINDOWS = 6.0, 20
_CLEAR = 3.0  # squared standard errors, at which half of a bias is believed
_FACT_S = 0.5  # errors this close in time count as one


class Bias(NamedTuple):
    value: Array
    rested: bool  # measured in stillness, and so to be preferred


@shared
def bias_of(recording: Recording, sensor: str) -> Bias:
    has_acc = sensor in sensors_with(recording.channels, "acc")
    acc = recording.vectors(sensor, "acc").T if has_acc else None
    gyr = recording.vectors(sensor, "gyr").T
    return find_bias(gyr, acc, recording.rate_hz, lost_samples(recording))


def find_bias(
    gyr: Array, acc: Array | None, rate_hz: float, lost: Array | None = None, moving: bool = True
) -> Bias:
    """Return the bias, which is zero unless stillness, or the movement if `moving`, shows it."""
    if lost is not None and not lost.all():  # what fills a gap would pass for stillness
        pieces = [slice(*own) for own in sorted(runs(~lost).tolist(), key=lambda s: s[0] - s[1])]
        found = [
            find_bias(
                gyr[:, own], None if acc is None else acc[:, own], rate_hz, None, moving and not i
            )
            for i, own in enumerate(pieces[:8])
        ]
        return max(found, key=lambda bias: bias.rested)
    step = block_step(rate_hz)
    gyr, rate_hz = block_means(np.ascontiguousarray(gyr), step), rate_hz / step
    if gyr.shape[1] < max(0.5 * rate_hz, 4):
        return Bias(np.zeros(3), False)
    slow, second = smooth(gyr, 2.0, rate_hz), max(2, round(rate_hz))
    resting = (moving_std(slow, second) < 0.015) & ((slow**2).sum(axis=0) < LARGEST**2)
    if acc is not None:
        acc = block_means(np.ascontiguousarray(acc), step)
        resting &= moving_std(smooth(acc, 2.0, rate_hz), second) < 0.15
    if resting.sum() >= 0.4 * rate_hz:
        return Bias(gyr[:, resting].mean(axis=1), True)
    if acc is None or not moving:
        return Bias(np.zeros(3), False)
    bias = _from_movement(gyr, acc, rate_hz)
    return Bias(bias if bias @ bias < LARGEST**2 else np.zeros(3), False)


@kernel
def without_bias(values: Array, lost: Array, dt: float, state: Array, guess: Array) -> Array:
    """The causal form, for a gyroscope's three rows and perhaps an accelerometer's three after.

    `state` starts as 18 zeros: the bias, the seconds steady, rested and seen, and two means.
    The (3, n) `guess` stands in until a stillness shows the bias.
    """
    out, n = values.copy(), len(values)
    bias, quick, slow = state[:3], state[6:12], state[12:]
    for t in range(values.shape[1]):
        state[5] += dt
        steady = not lost[t] and state[5] > 0.3  # before that, the two means are one
        for i in range(n):
            quick[i] += min(dt / min(state[5], 0.15), 1.0) * (values[i, t] - quick[i])
            slow[i] += min(dt / min(state[5], 0.5), 1.0) * (values[i, t] - slow[i])
            steady &= abs(quick[i] - slow[i]) < (0.012 if i < 3 else 0.08)
            # Only an accelerometer can tell a large bias from a slow, even turn.
            steady &= i >= 3 or abs(slow[i] - bias[i]) < (
                LARGEST if n > 3 and state[4] < 1 else 0.08
            )
        state[3] = state[3] + dt if steady else 0.0
        if state[3] > 0.4:
            state[4] += dt
            for i in range(3):
                bias[i] += min(dt / min(state[4], 3.0), 1.0) * (slow[i] - bias[i])
        for i in range(3):
            out[i, t] -= bias[i] if state[4] else guess[i, t]
    return out


@kernel
def bias_in_lulls(values: Array, lost: Array, dt: float, state: Array) -> Array:
    """Return the (3, n) bias as the calmest moments so far show it, for a start from standing.

    A standing person sways too much for a clear stillness, but a large bias stands out even so.
    `values` are a gyroscope's rows and an accelerometer's. `state` starts as 18 zeros: their means
    and variances, the seconds seen, and the weighted sums of 1, the unrest and the readings.
    """
    out, means, variances = np.zeros((3, values.shape[1])), state[:6], state[6:12]
    for t in range(values.shape[1]):
        state[12] += dt
        gain = min(dt / min(state[12], 0.2), 1.0)
        for i in range(6):
            step = values[i, t] - means[i]
            means[i] += gain * step
            variances[i] = (1 - gain) * (variances[i] + gain * step * step)
        busy = np.sqrt(variances[:3].sum()) + 0.1 * np.sqrt(variances[3:].sum())
        known = state[12] > 0.2 and not lost[t]  # a few samples cannot show that it is calm
        if known and means[0] ** 2 + means[1] ** 2 + means[2] ** 2 < LARGEST**2:
            weight = 1 / (0.005 + busy) ** 4
            state[13] += weight
            state[14] += weight * busy
            for i in range(3):
                state[15 + i] += weight * means[i]
        if state[13]:
            error = 0.01 * state[13] + 1.5 * state[14]
            clarity = (state[15] ** 2 + state[16] ** 2 + state[17] ** 2) / error**2
            for i in range(3):
                out[i, t] = state[15 + i] / state[13] * clarity**2 / (clarity**2 + _CLEAR**2)
    return out


def _from_movement(gyr: Array, acc: Array, rate_hz: float) -> Array:
    """Weigh three things that a bias contradicts.

    Turned back by the gyroscope, gravity stays put. In a lull the gyroscope reads little. And a
    repetition ends where it began, unless the person steps round.
    """
    n, width = gyr.shape[1], max(3, round(0.3 * rate_hz))
    shake = moving_std(acc, width)
    busy = maximum_filter1d(moving_std(gyr, width) + 0.2 * shake, width)
    stepping = np.percentile(shake, 35) > 1.2
    size = min(n, round(_WINDOW_S * (1 + stepping) * rate_hz))
    starts = np.linspace(0, n - size, min(_MOST_WINDOWS, -(-n // size))).astype(np.int64)
    # An accelerometer's offset would pass for a bias, so it is fitted too.
    offset = 0.1 + 2 * abs(np.median(np.linalg.norm(acc, axis=0)) - GRAVITY) * (not stepping)
    # A lull's leftover movement does not average out, so all the lulls count as one.
    lulls = 1 / (0.005 + busy) ** 4
    of_lulls, of_ends = (0.01 + 2 * (lulls @ busy) / lulls.sum()) ** -2, 0.0
    if stepping:  # a walker's speed may change by 1 m/s, and stay so for seconds
        rough = np.mean((np.diff(gyr) ** 2).sum(axis=0))  # what the samples miss looks like bias
        weights = np.full(n, 1 / (3 * rate_hz * (1 + rough)))
    else:
        speed = 0.03 + 0.7 * np.minimum(maximum_filter1d(busy, 2 * width), 1)  # m/s, likely
        weights = 1 / (speed**2 * _FACT_S * rate_hz)
        apart = np.linalg.norm(acc[:, :3].mean(axis=1) - acc[:, -3:].mean(axis=1)) / GRAVITY
        of_ends = (0.02 + (0.1 + apart) * rate_hz / n) ** -2
    prior = np.diag(np.repeat([LARGEST**-2 + of_lulls + of_ends, offset**-2], 3))
    pull = np.r_[of_lulls * (gyr @ lulls) / lulls.sum() + of_ends * gyr.mean(axis=1), 0, 0, 0]

    def solve(straight: bool) -> tuple[Array, float]:
        """Return the bias, and how far to believe it: most gyroscopes have next to none."""
        guess, trust = np.r_[gyr.mean(axis=1), 0, 0, 0], (0.01 + 0.15 * rate_hz / n) ** -2
        for _ in range(3):
            terms, turns = _contradictions(gyr, acc, weights, guess, starts, size, 1 / rate_hz)
            up = np.r_[turns[:, :3].mean(axis=0), 0, 0, 0]
            turning = np.median(turns[:, 3]) if straight else -up @ guess
            matrix = terms[:6, :6] + prior + trust * np.outer(up, up)
            slope = pull - prior @ guess - terms[:6, 6] + trust * up * turning
            guess += np.linalg.solve(matrix, slope)
        clarity = guess[:3] @ np.linalg.solve(np.linalg.inv(matrix)[:3, :3], guess[:3])
        return guess[:3], clarity**2 / (clarity**2 + _CLEAR**2)

    # A walker may really be turning, so the bias must first be clear about the level axes.
    bias, belief = solve(straight=not stepping)
    return solve(straight=True)[0] if stepping and belief > 0.8 else belief * bias


@kernel
def _contradictions(
    gyr: Array, acc: Array, weights: Array, guess: Array, starts: Array, size: int, dt: float
) -> tuple[Array, Array]:
    """Return what is left of the velocity and of the turning, and how the guess bears on them.

    The first is the (7, 7) products of the velocity's change with bias and offset, and of itself;
    gravity adds a straight line to it in each window, which is taken out. The second is each
    window's mean up in the sensor's frame, and its mean turning about the vertical.
    """
    moments, turns = np.zeros((7, 7)), np.zeros((len(starts), 4))
    for window, start in enumerate(starts):
        turned = np.zeros(3)
        own, times = weights[start : start + size], np.arange(size) * dt
        times -= (own * times).sum() / own.sum()
        q, swept, rows, lines = (
            (1.0, 0.0, 0.0, 0.0),
            np.zeros((3, 3)),
            np.zeros((3, 7)),
            np.zeros((3, 7, 2)),
        )
        for t in range(size):
            w, a = gyr[:, start + t], acc[:, start + t]
            half = turn(
                (w[0] - guess[0]) * dt / 2, (w[1] - guess[1]) * dt / 2, (w[2] - guess[2]) * dt / 2
            )
            q = multiply(q, half)
            f = rotate(q, (a[0] - guess[3], a[1] - guess[4], a[2] - guess[5]))
            for j in range(3):
                axis = rotate(q, (1.0 * (j == 0), 1.0 * (j == 1), 1.0 * (j == 2)))
                rows[j, 6] += dt * f[j]
                for i in range(3):
                    swept[i, j] += dt * axis[i]
                    turned[i] += dt * axis[i] * (w[j] - guess[j])
                    rows[i, 3 + j] = -swept[i, j]
                for i in range(3):
                    u, v = (i + 1) % 3, (i + 2) % 3
                    rows[i, j] += dt * (f[u] * swept[v, j] - f[v] * swept[u, j])
            q = multiply(q, half)
            for i in range(3):
                for j in range(7):
                    lines[i, j, 0] += own[t] * rows[i, j]
                    lines[i, j, 1] += own[t] * rows[i, j] * times[t]
                    for k in range(7):
                        moments[j, k] += own[t] * rows[i, j] * rows[i, k]
        scale = 1 / (size * dt * np.sqrt((rows[:, 6] ** 2).sum() + 1e-12))
        for i in range(3):
            for j in range(4):
                turns[window, j] += scale * rows[i, 6] * (swept[i, j] if j < 3 else turned[i])
        for term, norm in enumerate((own.sum(), (own * times * times).sum())):
            for i in range(3):
                for j in range(7):
                    for k in range(7):
                        moments[j, k] -= lines[i, j, term] * lines[i, k, term] / norm
    return moments, turns
