"""Find the walking and running around an exercise, and still it. Places are samples at RATE_HZ."""

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import uniform_filter1d

from .._utils.clock import runs, smooth
from .._utils.motion import RATE_HZ, Motion
from .._utils.period import likeness_by_lag
from .._utils.stillness import moving_std
from .._utils.typing import Array

_SLOWEST_STEPS_HZ, _SLOWEST_STRIDES_HZ = 1.1, 0.4
_WINDOW, _LEAST, _FADE = (round(seconds * RATE_HZ) for seconds in (2.0, 3.0, 0.4))
_PACE_HZ = 1.55  # the mean frequency of the load, which overtones lift above the step rate
_SWING_HZ = 0.7  # the same for a limb's angle, which swings once in two steps
_FOOTFALL = 0.25  # m/s²; the gentlest steps load the body more
_ALIKE = 0.75  # a correlation that also falls with a difference in size
_STEPS_OVER_SWAY = (0.4, 2.0)  # a limb swings once in two steps; the trunk hardly does


def spells_of_gait(motion: Motion, loaded: Array) -> Iterator[Array]:
    """Yield the (n, 2) spans that may be gait, and then the fewer that are plainly so.

    In gait the feet load the body more than once a second, and its posture stays as it is. An
    exercise changes the posture, or moves more slowly than it jolts.
    """
    acc = motion.signals[: motion.n_first]
    if acc.shape[1] < _LEAST:
        return
    if not motion.dynamic.any():
        yield from _swinging_spells(acc)
        return
    if loaded.sum() < _LEAST:
        return
    posture, slow = (smooth(acc, hz, RATE_HZ, 4) for hz in (_SLOWEST_STRIDES_HZ, _SLOWEST_STEPS_HZ))
    bands = acc - slow, slow - posture
    steps, sway = (_size(band, _WINDOW) for band in bands)
    steady = loaded & (steps > 2.5 * moving_std(posture, int(1.5 * _WINDOW)))
    for times in _STEPS_OVER_SWAY:
        spans = runs(steady & (steps > times * sway))
        if len(spans := spans[[_strides(acc[:, a:b] - posture[:, a:b]) for a, b in spans]]):
            yield _to_the_last_step(spans, *(_size(band, _WINDOW // 2) for band in bands))


def _swinging_spells(angles: Array) -> Iterator[Array]:
    """Angles show no footfalls, only a swing at the pace of strides about a steady posture."""
    posture = smooth(angles, _SLOWEST_STRIDES_HZ, RATE_HZ, 4)
    size = _size(swing := angles - posture, _WINDOW)
    quick = _size(np.gradient(swing, axis=1), _WINDOW) * RATE_HZ > 2 * np.pi * _SWING_HZ * size
    spans = runs(quick & (size > _FOOTFALL) & (size > 1.5 * moving_std(posture, _WINDOW)))
    if len(spans := spans[[_strides(swing[:, a:b]) for a, b in spans]]):
        bands = swing, posture - smooth(posture, 0.15, RATE_HZ)
        yield _to_the_last_step(spans, *(_size(band, _WINDOW // 2) for band in bands))


def footfalls(load: Array) -> Array:
    """Tell where the acceleration along gravity is as large and as quick as that of steps.

    If there is none to go by, that may be anywhere.
    """
    if load.shape[1] < _LEAST or not load.any():
        return np.ones(load.shape[1], dtype=bool)
    bounce = moving_std(load, _WINDOW)
    jerk = _size(np.gradient(load, axis=1), _WINDOW) * RATE_HZ
    return (bounce > _FOOTFALL * np.sqrt(len(load))) & (jerk > 2 * np.pi * _PACE_HZ * bounce)


def _to_the_last_step(spans: Array, steps: Array, sway: Array) -> Array:
    """Widen spans, whose ends the long windows blur, for as long as the steps go on."""
    mask = np.zeros(len(steps), dtype=bool)
    for start, stop in spans:
        level = 0.25 * np.median(steps[start:stop])
        times = min(0.5 * np.median(steps[start:stop] / sway[start:stop]), 1.5)
        before, after = (
            (steps[near] > level) & (steps[near] > times * sway[near])
            for near in (slice(max(start - _WINDOW, 0), start), slice(stop, stop + _WINDOW))
        )
        mask[start - np.cumprod(before[::-1]).sum() : stop + np.cumprod(after).sum()] = True
    return runs(mask)


def _strides(swing: Array) -> bool:
    """Tell whether most of a movement repeats within the time of a stride."""
    n = swing.shape[1]
    if n < _LEAST:
        return False
    best = []
    for part in np.array_split(swing, max(n // (2 * _WINDOW), 1), axis=1):
        likeness = likeness_by_lag(part, len(part))[0, : min(_WINDOW, int(part.shape[1] / 2.5)) + 1]
        best.append(likeness[np.minimum.accumulate(likeness) < 0].max(initial=0))
    return bool(np.median(best) > 0.55)


def recurs(signals: Array, span: Array, marks: Array) -> bool:
    """Tell whether one of these (n, 2) repetitions comes again in the span, at about its size."""
    for start, stop in marks[:: len(marks) // 12 + 1]:
        rep = signals[:, start:stop] - signals[:, start:stop].mean(axis=1, keepdims=True)
        reach = (stop - start) // 2
        part = signals[:, max(span[0] - reach // 2, 0) : span[1] + reach // 2]
        if part.shape[1] < stop - start or stop - start < 4:
            continue
        products = np.sum([np.correlate(x, y) for x, y in zip(part, rep, strict=True)], axis=0)
        energy = (stop - start) * moving_std(part, stop - start)[reach:][: len(products)] ** 2
        if (2 * products > _ALIKE * (energy + (rep * rep).sum())).any():
            return True
    return False


def _size(signals: Array, width: int) -> Array:
    return np.sqrt(np.maximum(uniform_filter1d((signals * signals).sum(axis=0), width), 1e-12))


def stilled(motion: Motion, spans: Array) -> Motion:
    """Return the motion as if the person had stood through these spans."""
    signals, dynamic = motion.signals.copy(), motion.dynamic.copy()
    for start, stop in spans:
        places = np.arange(stop - start)
        since = places if start else _FADE
        until = places[::-1] if stop < signals.shape[1] else _FADE
        share = np.minimum(np.minimum(since, until) / _FADE, 1)
        for part in (signals[:, start:stop], dynamic[:, start:stop]):
            first = part[:, :_WINDOW].mean(axis=1, keepdims=True)
            last = part[:, -_WINDOW:].mean(axis=1, keepdims=True)
            part += share * (first + (last - first) * places / len(places) - part)
    return motion._replace(signals=signals, dynamic=dynamic)
