"""One checked view of every input form: a table, Recordings, or arrays as aeon has them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from ._recording import Recording
from ._typing import Array
from ._warnings import located

Form = Literal["table", "recording", "recordings", "array", "arrays"]


@dataclass
class Rows:
    recordings: list[Recording]
    form: Form
    source: pd.DataFrame | None = None

    def __len__(self) -> int:
        return len(self.recordings)

    @property
    def index(self) -> pd.Index:
        return pd.RangeIndex(len(self)) if self.source is None else self.source.index

    @property
    def columns(self) -> list[str]:
        return ["recording"] if self.source is None else list(self.source.columns)

    def name(self, position: int | np.integer) -> str:
        return f"Row {self.index[position]}"

    def column(self, name: str) -> list[Any]:
        """Return a column's values, with None for missing ones and for a missing column."""
        if self.source is None or name not in self.source:
            return [None] * len(self)
        values = self.source[name].to_numpy(dtype=object)
        return [None if gone else v for v, gone in zip(values, pd.isna(values), strict=True)]

    @cached_property
    def distinct(self) -> list[list[int]]:
        """Positions of the rows, grouped by the recording that they share."""
        return group_positions([id(recording) for recording in self.recordings])

    @cached_property
    def windows(self) -> Array:
        """Start and stop seconds of each row, of shape (n, 2), checked against its recording."""
        duration = np.array([recording.duration_s for recording in self.recordings])
        start, stop = self._seconds("start_s", 0), self._seconds("stop_s", duration)
        for i in np.flatnonzero(~((start >= 0) & (start < stop) & (stop <= duration))):
            with located(self.name(i)):
                _check_span("window", start[i], stop[i], self.recordings[i])
        return np.column_stack([start, np.minimum(stop, duration)])

    def _seconds(self, name: str, default: Any) -> Array:
        if self.source is None or name not in self.source:
            return np.zeros(len(self)) + default
        with located(f"Column {name!r} must hold seconds"):
            if self.source[name].dtype.kind in "mM":
                raise ValueError("convert it with .dt.total_seconds().")
            values = pd.to_numeric(self.source[name]).to_numpy(dtype=float, na_value=np.nan)
        return np.where(np.isnan(values), default, values)

    @cached_property
    def reps(self) -> list[Array] | None:
        """The checked ``reps`` column, if there is one."""
        if "reps" not in self.columns:
            return None
        reps = []
        for i, value in enumerate(self.column("reps")):
            try:
                reps.append(check_spans(value, self.recordings[i]))
            except ValueError as error:
                raise ValueError(f"{self.name(i)}: {error}") from error
        return reps

    def table(self, **columns: Sequence[Any]) -> pd.DataFrame:
        """Return a new trial table with these object columns added or replaced."""
        if self.source is None:
            table = pd.DataFrame({"recording": objects(self.recordings)})
        else:
            table = self.source.copy()
        for name, values in columns.items():
            table[name] = objects(values)
        return table

    def like_input(self, recordings: list[Recording]) -> Any:
        """Return new recordings in the form that the old ones came in."""
        match self.form:
            case "table":
                return self.table(recording=recordings)
            case "recording":
                return recordings[0]
            case "recordings":
                return recordings
            case "array":
                return np.stack([recording._signals for recording in recordings])
        return [recording._signals.copy() for recording in recordings]


def objects(values: Sequence[Any]) -> Array:
    """Make a 1-D object array, even of arrays that NumPy would stack."""
    return np.fromiter(values, dtype=object, count=len(values))


def group_positions(keys: Sequence[Any]) -> list[list[int]]:
    groups: dict[Any, list[int]] = {}
    for position, key in enumerate(keys):
        groups.setdefault(key, []).append(position)
    return list(groups.values())


def _check_span(what: str, start: float, stop: float, recording: Recording) -> None:
    duration = recording.duration_s
    if not start < stop and start < duration:
        raise ValueError(f"the {what} starts at {start:g} s, not before its stop at {stop:g} s.")
    # One sample of slack, since times are rounded and resampling moves the last sample.
    if not (0 <= start < duration and stop <= duration + 1 / recording.rate_hz):
        raise ValueError(
            f"the {what} from {start:g} to {stop:g} s lies outside its recording, which lasts "
            f"{duration:g} s. Give seconds from the recording's start, not samples or clock times."
        )


def check_spans(value: Any, recording: Recording) -> Array:
    """Return an (n, 2) array of start and stop seconds that lie within the recording."""
    spans = np.asarray([] if value is None else value, dtype=float)
    if spans.size == 0:
        return spans.reshape(0, 2)
    if spans.ndim != 2 or spans.shape[1] != 2:
        raise ValueError(f"reps must be (n, 2) start and stop seconds; got shape {spans.shape}.")
    for start, stop in spans.tolist():
        _check_span("repetition", start, stop, recording)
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


def as_rows(X: Any, rate_hz: float | None = None, channels: Sequence[str] | None = None) -> Rows:
    """Check any input form. `rate_hz` and `channels` describe arrays."""
    if isinstance(X, Recording):
        return Rows([X], "recording")
    if isinstance(X, pd.Series):
        X = X.to_frame("recording")
    if isinstance(X, pd.DataFrame):
        return _from_table(X)
    if isinstance(X, str | bytes | dict) or not hasattr(X, "__len__") or not hasattr(X, "__iter__"):
        raise TypeError(f"X must be a trial table, Recordings or arrays; got {type(X).__name__}.")
    if isinstance(X, np.ndarray) and X.dtype == object and X.shape[1:] == (1,):
        X = X[:, 0]
    if len(X) == 0:
        raise ValueError("X has no rows; check the selection that made it.")
    if any(isinstance(item, Recording) for item in X):
        return _checked(Rows(list(X), "recordings"))
    return _from_arrays(X, rate_hz, channels)


def _from_table(X: pd.DataFrame) -> Rows:
    if "recording" not in X:
        raise ValueError(
            f"X has no 'recording' column, only {list(X.columns[:8])}. Wrap the samples in a "
            "Recording, and build the table with make_trials."
        )
    if len(X) == 0:
        raise ValueError("X has no rows; check the selection that made it.")
    rows = _checked(Rows(X["recording"].tolist(), "table", X))
    rows.windows  # noqa: B018 (checks them)
    return rows


def _checked(rows: Rows) -> Rows:
    for i, item in enumerate(rows.recordings):
        if not isinstance(item, Recording):
            raise ValueError(
                f"{rows.name(i)}: expected a Recording, got {type(item).__name__}. "
                "Wrap samples with Recording(data, rate_hz=..., channels=...)."
            )
    return rows


def _from_arrays(X: Any, rate_hz: float | None, channels: Sequence[str] | None) -> Rows:
    recordings = []
    for i, item in enumerate(X):
        if np.ndim(item) != 2:
            raise ValueError(
                f"Row {i} has shape {np.shape(item)}, but arrays must be (n, channels, time). "
                "For one samples × channels array, use Recording(data, rate_hz=...)."
            )
        if rate_hz is None:
            raise ValueError("Arrays have no sampling rate: give the stage rate_hz=.")
        with located(f"Row {i}"):
            recordings.append(Recording(np.transpose(item), rate_hz=rate_hz, channels=channels))
    return Rows(recordings, "array" if isinstance(X, np.ndarray) and X.ndim == 3 else "arrays")
