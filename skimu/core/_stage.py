"""The base classes that own the loop over rows, input checks, the cache, n_jobs and progress."""

import uuid
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags

from ._cache import Uncacheable, cache, fingerprint
from ._lazy import LazyRecording, defer
from ._parallel import run_jobs
from ._params import as_list, check_integer, check_positive
from ._recording import Recording
from ._rows import Rows, as_rows, group_positions
from ._trials import name_rows
from ._typing import Array
from ._warnings import collect_warnings, located, warn

_NO_EFFECT_ON_RESULTS = ("rate_hz", "channels", "n_jobs", "verbose")


class Job(NamedTuple):
    """One piece of work, and the positions of the rows that need it."""

    positions: list[int]
    recording: Recording
    arguments: dict[str, Any]


Use = Callable[[Job, Any], Any]


def _as_it_is(job: Job, result: Any) -> Any:
    return result


@dataclass(eq=False, repr=False, kw_only=True)
class Stage(TransformerMixin, BaseEstimator):
    """What all stages share. They learn nothing unless they say so, and work unfitted.

    `X` is a trial table, a `Recording` or a list of them, an (n, channels, time) array, or a
    list of (channels, time) arrays.

    Parameters
    ----------
    rate_hz : float, optional
        Sampling rate of array input. Recordings carry their own.
    channels : list of str, optional
        Channel names of array input. Recordings carry their own.
    n_jobs : int, optional
        Number of threads that share the recordings; -1 uses every core.
    verbose : bool, default=False
        Show a progress bar.

    Examples
    --------
    >>> import numpy as np
    >>> from skimu import Filter
    >>> Filter(5, rate_hz=50, n_jobs=2).fit_transform(np.ones((4, 3, 100))).shape
    (4, 3, 100)
    """

    rate_hz: float | None = None
    channels: Sequence[str] | None = None
    n_jobs: int | None = None
    verbose: bool = False

    _needs_rate: ClassVar[bool] = True
    _context_columns: ClassVar[tuple[str, ...]] = ()
    _class_key: ClassVar[str]

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        # A class redefined in a notebook must not be given its predecessor's results.
        own = cls.__module__.startswith("skimu.")
        cls._class_key = cls.__qualname__ if own else uuid.uuid4().hex

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the parameters and the input.

        Parameters
        ----------
        X : trial table, Recordings or arrays
        y : ignored

        Returns
        -------
        self
        """
        self._fit(self._rows(X), y)
        return self

    def transform(self, X: Any) -> Any:
        """Apply the stage to every row.

        Parameters
        ----------
        X : trial table, Recordings or arrays

        Returns
        -------
        object
            A result for each row, as the class describes. `X` is not changed.
        """
        return self._transform(self._rows(X))

    def fit_transform(self, X: Any, y: Any = None) -> Any:
        """Fit and transform, checking the input once. See `fit` and `transform`."""
        rows = self._rows(X)
        self._fit(rows, y)
        return self._transform(rows)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.requires_fit = False
        tags.input_tags.two_d_array = False
        tags.input_tags.three_d_array = True
        return tags

    def _check_params(self) -> None:
        """Raise a ValueError for a parameter that is wrong whatever the data."""

    def _check_recording(self, recording: Recording) -> None:
        """Raise a ValueError, cheaply, if the recording's layout, rate or length will not do."""

    def _fit(self, rows: Rows, y: Any) -> None:
        raise NotImplementedError

    def _transform(self, rows: Rows) -> Any:
        raise NotImplementedError

    def _rows(self, X: Any) -> Rows:
        check_positive("rate_hz", self.rate_hz, optional=True)
        if self.n_jobs != -1:
            check_integer("n_jobs", self.n_jobs and abs(self.n_jobs), optional=True)
        self._check_params()
        rows = as_rows(X, self.rate_hz or (None if self._needs_rate else 1.0), self.channels)
        checked = set()
        for first, *_ in rows.distinct:
            recording = rows.recordings[first]
            if (layout := (recording.channels, recording.rate_hz, recording.n_samples)) in checked:
                continue
            checked.add(layout)
            with located(rows.name(first)):
                self._check_description(recording)
                self._check_recording(recording)
        return rows

    def _check_description(self, recording: Recording) -> None:
        if self.rate_hz is not None and not np.isclose(self.rate_hz, recording.rate_hz):
            raise ValueError(
                f"rate_hz={self.rate_hz} describes array input, but this Recording is at "
                f"{recording.rate_hz:g} Hz. Leave it out; Resample(target_hz=...) changes a rate."
            )
        if self.channels is not None and tuple(as_list(self.channels)) != recording.channels:
            raise ValueError(
                "channels= names the channels of array input, but this Recording has others. "
                "Leave it out; SelectChannels(pattern=...) picks channels."
            )

    def _state(self) -> Any:
        """Return all that the results depend on, besides the job."""
        params = self.get_params(deep=False)
        return {name: params[name] for name in params if name not in _NO_EFFECT_ON_RESULTS}

    def _jobs(self, rows: Rows) -> list[Job]:
        """Make a job of each distinct recording and context."""
        context = {name: rows.column(name) for name in self._context_columns}
        keys = [
            [id(value) if isinstance(value, Recording) else repr(value) for value in column]
            for column in (rows.recordings, *context.values())
        ]
        return [
            Job(p, rows.recordings[p[0]], {name: context[name][p[0]] for name in context})
            for p in group_positions(list(zip(*keys, strict=True)))
        ]

    def _run(
        self, work: Callable[..., Any], rows: Rows, jobs: list[Job], use: Use = _as_it_is
    ) -> list[Any]:
        """Return ``work(recording, **arguments)`` for each job, from the cache if it is there.

        Each result goes through ``use(job, result)`` at once, so that it need not be kept.
        """
        keys = self._keys(work, jobs)
        found = (key and cache.get(key) for key in keys)
        outcomes = [o and (use(job, o[0]), o[1]) for job, o in zip(jobs, found, strict=True)]
        todo = [i for i, outcome in enumerate(outcomes) if outcome is None]

        def compute(i: int) -> tuple[Any, list[str]]:
            positions, recording, arguments = jobs[i]
            with located(rows.name(positions[0])), collect_warnings() as messages:
                result = work(recording._ready(), **arguments)
            if key := keys[i]:
                if isinstance(result, Recording) and result._known_key is None:
                    result._known_key = key  # spares the next stage from hashing the samples
                cache.put(key, (result, messages))
            return use(jobs[i], result), messages

        title = type(self).__name__ if self.verbose else None
        fresh = run_jobs(compute, todo, n_jobs=self.n_jobs, progress=title, prefer="threads")
        for i, outcome in zip(todo, fresh, strict=True):
            outcomes[i] = outcome
        return _replay_warnings(rows, jobs, outcomes)

    def _keys(self, work: Callable[..., Any], jobs: list[Job]) -> list[Any]:
        try:
            if cache.max_bytes:
                stage = fingerprint((self._class_key, work.__name__, self._state()))
                return [fingerprint((stage, job.recording, job.arguments)) for job in jobs]
        except Uncacheable:
            pass
        return [None] * len(jobs)

    def _for_each_row(self, work: Callable[..., Any], rows: Rows) -> list[Any]:
        """Run `work` once for each distinct recording, and return the result for each row."""
        jobs = self._jobs(rows)
        results: list[Any] = [None] * len(rows)
        for job, result in zip(jobs, self._run(work, rows, jobs), strict=True):
            for position in job.positions:
                results[position] = result
        return results


def _replay_warnings(rows: Rows, jobs: list[Job], outcomes: list[Any]) -> list[Any]:
    """Give each message once, cached or not, and return the bare results."""
    concerned: dict[str, list[int]] = {}
    for job, (_, messages) in zip(jobs, outcomes, strict=True):
        for message in dict.fromkeys(messages):
            concerned.setdefault(message, []).extend(job.positions)
    for message, positions in concerned.items():
        warn(f"{name_rows(rows, positions)}: {message}")
    return [result for result, _ in outcomes]


class TableStage(Stage, auto_wrap_output_keys=None):  # type: ignore[call-arg]
    """A stage whose output is not a feature matrix, so `set_output` has nothing to convert."""

    _adds_columns: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(auto_wrap_output_keys=None, **kwargs)

    def _fit(self, rows: Rows, y: Any) -> None:
        self.columns_in_ = rows.columns

    def set_output(self, *, transform: str | None = None) -> Self:
        """Do nothing, so that a whole pipeline can be configured: tables stay tables."""
        return self

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Return the columns of the trial table after this stage."""
        if input_features is None:
            input_features = getattr(self, "columns_in_", ["recording"])
        return np.array(list(dict.fromkeys([*input_features, *self._adds_columns])), dtype=object)


class SignalStage(TableStage):
    """Base class of the stages that replace ``recording``. Its parameters are those of `Stage`.

    A subclass defines ``_transform_recording(recording)``, which returns a new `Recording` that
    depends only on that recording and the parameters. It is called once for each distinct
    recording, and cached. The output has the form of the input: table, Recordings or arrays.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> from skimu import Recording
    >>> from skimu.core import SignalStage
    >>> @dataclass(eq=False, repr=False)
    ... class Clip(SignalStage):
    ...     limit: float = 1.0
    ...
    ...     def _transform_recording(self, recording):
    ...         frame = recording.to_frame().clip(-self.limit, self.limit)
    ...         return Recording(frame, rate_hz=recording.rate_hz, gaps=recording.gaps)
    >>> Clip(2).transform(Recording([1, 5], rate_hz=10)).data.ravel()
    array([1., 2.])
    """

    _transform_recording: Callable[..., Recording]

    def _transform(self, rows: Rows) -> Any:
        return rows.like_input(self._for_each_row(self._transform_recording, rows))

    def _run(
        self, work: Callable[..., Any], rows: Rows, jobs: list[Job], use: Use = _as_it_is
    ) -> list[Any]:
        """Put off the work on recordings that are on disk, so that they are never all in memory."""
        run = super()._run
        if work != self._transform_recording or not all(
            isinstance(j.recording, LazyRecording) for j in jobs
        ):
            return run(work, rows, jobs, use)
        # One of each kind is done now, to learn the channels and rate that the others will have.
        examples: dict[Any, Recording] = {}
        frozen, results = copy(self)._transform_recording, []
        for job, key in zip(jobs, self._keys(work, jobs), strict=True):
            kind = job.recording.channels, job.recording.rate_hz, job.arguments.get("leg")
            if kind not in examples:
                examples[kind] = run(work, rows, [job])[0]
            results.append(defer(frozen, job.recording, job.arguments, key, examples[kind]))
        return results
