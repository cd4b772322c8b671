"""Spans of a recording: (n, 2) arrays of starts and stops."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .clock import runs
from .messages import called_from
from .typing import Array

if TYPE_CHECKING:
    from ..core import Recording


GAIT_EVENTS = tuple(
    f"{side}{name}" for side in ("", "left_", "right_") for name in ("contacts", "toe_offs")
)
LONG_GAP_S = 0.2  # too long for a limb's turning to be bridged


def check_span(what: str, start: float, stop: float, recording: Recording) -> None:
    duration = recording.duration_s
    if not 0 <= start < stop <= duration + 1 / recording.rate_hz and called_from(
        "sklearn.inspection"
    ):
        raise ValueError(
            "permutation_importance shuffles the trial table's columns, which are not features, "
            "and so parts windows from their recordings. Give it the features: "
            "permutation_importance(model[-1], model[:-1].transform(X), y). For whole sensors, use "
            "skimu.model_selection.sensor_importance."
        )
    if not start < stop and start < duration:
        raise ValueError(f"the {what} starts at {start:g} s, not before its stop at {stop:g} s.")
    # One sample of slack, since times are rounded and resampling moves the last sample.
    if not (0 <= start < duration and stop <= duration + 1 / recording.rate_hz):
        raise ValueError(
            f"the {what} from {start:g} to {stop:g} s lies outside its recording, which lasts "
            f"{duration:g} s. Give seconds from the recording's start, not samples or clock times."
        )


def check_spans(value: ArrayLike | None, recording: Recording) -> Array:
    """Return an (n, 2) array of start and stop seconds that lie within the recording."""
    try:
        spans = np.asarray([] if value is None else value, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"reps must be (n, 2) start and stop seconds; got {value!r:.40}. If a CSV file made "
            "text of them, restore them with json.loads, and keep tables with skimu.io.save_trials."
        ) from error
    if spans.size == 0:
        return spans.reshape(0, 2)
    if spans.ndim != 2 or spans.shape[1] != 2:
        raise ValueError(f"reps must be (n, 2) start and stop seconds; got shape {spans.shape}.")
    for start, stop in spans.tolist():
        check_span("repetition", start, stop, recording)
    return spans


def to_samples(spans: Array, recording: Recording) -> Array:
    """Turn seconds into starts and exclusive stops that hold at least one sample."""
    n = recording.n_samples
    start = np.clip(np.rint(spans[:, 0] * recording.rate_hz), 0, n - 1)
    stop = np.clip(np.rint(spans[:, 1] * recording.rate_hz), start + 1, n)
    return np.column_stack([start, stop]).astype(np.int64)


def overlap_gaps(spans: Array, recording: Recording) -> Array:
    gaps = recording.gaps
    return ((spans[:, :1] < gaps[:, 1]) & (spans[:, 1:] > gaps[:, 0])).sum(axis=1) > 0


def lost_samples(recording: Recording) -> Array | None:
    """Return a mask of the long gaps, or None if there are none."""
    gaps = recording.gaps
    if len(gaps) == 0 or len(gaps := gaps[gaps[:, 1] - gaps[:, 0] > LONG_GAP_S]) == 0:
        return None
    lost = np.zeros(recording.n_samples, dtype=bool)
    for start, stop in to_samples(gaps, recording):
        lost[start:stop] = True
    return lost


def gaps_of(lost: Array, rate_hz: float) -> Array:
    """Return the long gaps of a stream's mask, which is set only once a loss has become long."""
    return np.maximum(runs(lost) / rate_hz - [LONG_GAP_S + 0.01, 0], 0)
