"""Check a count against the movement that it leaves out. Marks are in seconds."""

from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._utils.motion import RATE_HZ
from .._utils.peaks import quantile
from .._utils.period import LONGEST_S, SHORTEST_S, likeness_by_lag, swinging
from .._utils.typing import Array
from ._exercise import Sorted, regular
from ._reading import SLOWEST_STRIDE_S

_CURE = "Look at rep_table or a plot; give expected_count or period_s, or correct the marks."
_WIDER_THAN_A_STRIDE = 14.0  # m/s² in every sensor: a swing of a right angle
_MOST_TRAVEL = 12.0  # times its own extent; out and back is 2
_FAINTEST = 0.1  # m/s² of spread; breathing gives less
_SLOWEST_STEP_S = 0.8
_LONGEST_HOLE_S = 10.0  # a longer one may be whatever is done between sets


def doubt_about(
    signals: Array, marks: Array, confidence: Array, movements: Sorted, angles: bool
) -> tuple[str | None, bool]:
    """Return the gravest doubt, and whether it touches every repetition.

    `angles` says that the signals are angles, and so show no footfalls.
    """
    if len(marks) == 0:
        return _too_faint(signals), False
    size = max(cycles.size for cycles in movements.exercise)
    for cycles in movements.walking + movements.other:
        swing = np.linalg.norm(
            cycles.path.reshape(-1, 1 if len(cycles.path) % 3 else 3), axis=1
        ).min()
        walking = (
            any(cycles is one for one in movements.walking)
            and not cycles.smooth
            and swing < _WIDER_THAN_A_STRIDE
        )
        if regular(cycles) and not walking and cycles.size > 0.1 * size:
            start, stop = cycles.marks[0, 0], cycles.marks[-1, 2]
            return (
                f"{len(cycles.marks)} quick, regular movements from {start:.0f} to {stop:.0f} s "
                "are not counted, being like walking. If they are an exercise, crop the "
                "recording to them."
            ), False
    travel = np.r_[0, np.cumsum(np.linalg.norm(np.diff(signals[:, ::3]), axis=0))]

    def moved(spans: Array) -> float:
        return float(np.diff(travel[(spans[:, ::2] * RATE_HZ / 3).astype(int)]).sum())

    for mark in marks:
        if moved(mark[None]) > _MOST_TRAVEL * _swing(signals, *mark[::2]):
            return (
                f"The movement from {mark[0]:.1f} to {mark[2]:.1f} s is counted as one, though it "
                f"holds many quicker ones. {_CURE}"
            ), True
    if doubt := _uneven(marks, confidence) or _pairs(signals, marks, confidence):
        return doubt, True
    unexplained = travel[-1] - moved(marks) - sum(moved(own.marks) for own in movements.walking)
    if len(marks) > 5 and any(map(regular, movements.exercise)):
        if doubt := _halves(signals, marks, confidence) or _left_out(
            signals, marks, size, unexplained / max(moved(marks), 1e-9)
        ):
            return doubt, True
        return (
            _steps_among(marks, angles)
            or _hole(signals, marks)
            or _odd_one(marks, confidence)
            or _goes_on(signals, marks, movements)
        ), False
    long = marks[-1, 2] - marks[0, 0] > 10 or signals.shape[1] > 20 * RATE_HZ
    unlike = len(marks) > 1 and quantile(confidence, 0.5) < 0.85
    if unlike or (long and unexplained > moved(marks) and _restless(signals, marks, size)):
        why = "are not much alike" if unlike else "hold only a small part of the movement"
        return f"The count of {len(marks)} is unsure: the repetitions {why}. {_CURE}", True
    return _hole(signals, marks), False


def _swing(signals: Array, start_s: float, stop_s: float) -> float:
    part = signals[:, int(start_s * RATE_HZ) : int(stop_s * RATE_HZ) + 1]
    return float(np.linalg.norm(part.max(axis=1) - part.min(axis=1)))


def _restless(signals: Array, marks: Array, size: float) -> bool:
    """Tell whether anything outside the repetitions is of their size, and so no mere noise."""
    edges = np.r_[0, marks[:, ::2].ravel(), (signals.shape[1] - 1) / RATE_HZ].reshape(-1, 2)
    return any(_swing(signals, *gap) > 0.5 * size for gap in edges)


def _too_faint(signals: Array) -> str | None:
    if signals.shape[1] < 5 * SHORTEST_S * RATE_HZ:
        return None
    swing = swinging(signals)
    likeness = likeness_by_lag(np.diff(swing), len(swing))[0, : swing.shape[1] // 5]
    again = likeness[np.minimum.accumulate(likeness) < 0].max(initial=0)
    if again < 0.6 or swing.std(axis=1).max() < _FAINTEST:
        return None
    return f"No repetition is counted, though a faint movement repeats. {_CURE}"


def _uneven(marks: Array, confidence: Array) -> str | None:
    lengths = marks[:, 2] - marks[:, 0]
    if len(marks) < 3 or quantile(confidence, 0.5) > 0.9:
        return None
    if quantile(lengths, 0.85) < 1.7 * quantile(lengths, 0.15):
        return None
    return (
        f"The count of {len(marks)} is unsure: the repetitions differ in shape and length. {_CURE}"
    )


def _pairs(signals: Array, marks: Array, confidence: Array) -> str | None:
    """Going out and coming back are opposites, but a left and a right lunge are somewhat alike."""
    if len(marks) < 3 or quantile(confidence, 0.5) > 0.95:
        return None
    if quantile(marks[:, 2] - marks[:, 0], 0.5) < 2.5:
        return None
    times = np.linspace(marks[:, 0], marks[:, 2], 32, endpoint=False, axis=1)
    typical = np.median(_shapes(signals, times), axis=1)
    if max(np.sum(typical * np.roll(typical, k, axis=1)) for k in (14, 15, 16)) <= 0:
        return None
    return f"Each of the {len(marks)} repetitions has two like halves, so one may be two. {_CURE}"


def _shapes(signals: Array, times_s: Array) -> Array:
    shapes = np.take(signals, np.rint(times_s * RATE_HZ).astype(int), axis=1, mode="clip")
    return shapes - shapes.mean(axis=2, keepdims=True)


def _steps_among(marks: Array, angles: bool) -> str | None:
    """Strides differ from a quick set by their footfalls, which angles do not show."""
    slowest, times = (SLOWEST_STRIDE_S, 1.3) if angles else (_SLOWEST_STEP_S, 2)
    lengths = marks[:, 2] - marks[:, 0]
    slower = sliding_window_view(lengths, 4).min(axis=1).max()  # of four in a row
    quick = lengths < min(slowest, slower / times)
    # A set that slows as the person tires has no such break between the quick and the rest.
    if quick.sum() < 4 or np.median(lengths[~quick]) < times * np.median(lengths[quick]):
        return None
    return (
        f"{quick.sum()} movements from {marks[quick][0, 0]:.0f} to {marks[quick][-1, 2]:.0f} s are "
        "counted, though they are as quick as walking. If they are no exercise, crop the recording."
    )


def _goes_on(signals: Array, marks: Array, movements: Sorted) -> str | None:
    """Look beyond both ends for movement as large as a repetition, and as long as two."""
    length = quantile(marks[:, 2] - marks[:, 0], 0.5)
    size = _swing(signals, *marks[len(marks) // 2, ::2])
    walks = np.array([own.marks[[0, -1], [0, 2]] for own in movements.walking]).reshape(-1, 2)
    for start in (marks[0, 0] - 2 * length, marks[-1, 2]):
        edges = start + length * np.arange(3)
        if edges[0] < -0.3 * length or edges[2] > signals.shape[1] / RATE_HZ + 0.3 * length:
            continue
        if ((walks[:, 0] < edges[2]) & (walks[:, 1] > edges[0])).any():
            continue
        if all(_swing(signals, *pair) / size > 0.5 for pair in pairwise(edges.clip(0))):
            return (
                f"The movement from {max(start, 0):.1f} to {edges[2]:.1f} s, next to the set, is "
                f"not counted, being unlike the repetitions. {_CURE}"
            )
    return None


def _hole(signals: Array, marks: Array) -> str | None:
    if len(marks) < 3:
        return None
    lengths, gaps = marks[:, 2] - marks[:, 0], marks[1:, 0] - marks[:-1, 2]
    beside = np.minimum(lengths[1:], lengths[:-1])
    beats = np.diff(marks[:, 1])
    missed = (gaps > 0.7 * beside) & (beats > 1.6 * quantile(beats, 0.25))
    for i in np.flatnonzero(missed & (gaps < _LONGEST_HOLE_S)):
        theirs = min(_swing(signals, *marks[k, ::2]) for k in (i, i + 1))
        if _swing(signals, marks[i, 2], marks[i + 1, 0]) > 0.6 * theirs:
            return (
                f"The movement from {marks[i, 2]:.1f} to {marks[i + 1, 0]:.1f} s, in the middle of "
                f"a set, is not counted, being unlike the repetitions around it. {_CURE}"
            )
    return None


def _halves(signals: Array, marks: Array, confidence: Array) -> str | None:
    if len(marks) < 10:
        return None
    turns = np.sign(np.diff(confidence))
    seesaw = np.mean(turns[1:] != turns[:-1]) > 0.9
    seesaw &= abs(confidence[::2].mean() - confidence[1::2].mean()) > 0.08
    # The two kinds may be equally far from the typical one, so compare them with each other too.
    around = marks[:, 1:2] + quantile(np.diff(marks[:, 1]), 0.5) * np.linspace(-0.5, 0.5, 16)
    shapes = _shapes(signals, around)
    one, two = (np.linalg.norm(shapes[:, k:] - shapes[:, :-k], axis=(0, 2)) for k in (1, 2))
    seesaw |= np.mean(np.minimum(one[1:], one[:-1]) > two) > 0.9 and quantile(one, 0.5) > max(
        1.7 * quantile(two, 0.5), 0.4 * quantile(np.linalg.norm(shapes, axis=(0, 2)), 0.5)
    )
    if not seesaw:
        return None
    return f"Every other one of the {len(marks)} repetitions differs, so two may make one. {_CURE}"


def _left_out(signals: Array, marks: Array, size: float, unexplained: float) -> str | None:
    """`unexplained` is the movement that is neither counted nor walking, over that counted."""
    slowest = np.sort(marks[:, 2] - marks[:, 0])[-3]
    if (unexplained < 2 and (slowest < 0.75 * LONGEST_S or unexplained < 0.2)) or not _restless(
        signals, marks, size
    ):
        return None
    return (
        f"The count of {len(marks)} leaves out much of the movement. Repetitions are found if they "
        f"last from {SHORTEST_S:g} to {LONGEST_S:g} s. {_CURE}"
    )


def _odd_one(marks: Array, confidence: Array) -> str | None:
    worst, lengths = confidence.argmin(), marks[:, 2] - marks[:, 0]
    if confidence[worst] > 0.45 * quantile(confidence, 0.5):
        # Or one that lasts far less or far longer than its only neighbour, at the end of a set.
        ends, inner = lengths[[0, -1]], lengths[[1, -2]]
        if (ratios := np.maximum(ends / inner, inner / ends)).max() < 2.3:
            return None
        worst = -ratios.argmax()
    return (
        f"The movement from {marks[worst, 0]:.1f} to {marks[worst, 2]:.1f} s is counted, though it "
        "is unlike the other repetitions. Look at rep_table or a plot, and correct the marks."
    )


def half_repetition(signals: Array) -> Array | None:
    """Return the (1, 3) marks of a short recording that goes far one way, and stops there."""
    away = np.linalg.norm(signals - signals[:, :1], axis=0)
    if not RATE_HZ < len(away) < 8 * RATE_HZ or min(away[-1], away.max() / 2) < 3.5:
        return None
    return (
        np.array([[np.argmax(away > 0.05 * away.max()) - 1, away.argmax(), len(away) - 1]])
        / RATE_HZ
    )
