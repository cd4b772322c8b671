"""The immutable, regularly sampled recording that every stage works on."""

from __future__ import annotations

import hashlib
import weakref
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import _channels, _clock, _continuity, _samples
from ._params import as_list, check_positive
from ._typing import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_STRETCH = 1000  # regular samples for each real one, beyond which a timestamp must be wrong


class Recording:
    """Regularly sampled, named channels from one or more sensors. Immutable.

    Parameters
    ----------
    data : array-like or DataFrame of shape (n_samples, n_channels)
        Finite values in SI units: m/s² with gravity, rad/s, rad. They are copied.
    rate_hz : float
        Sampling rate. There is no default.
    channels : list of str, optional
        Names such as ``left_thigh_acc_x``. By default a DataFrame's columns, or ``ch0``,
        ``ch1`` and so on. Names that are all columns of a DataFrame select those columns.
    gaps : array-like of shape (n_gaps, 2), optional
        Start and stop seconds of spans that were lost and filled in.

    Examples
    --------
    >>> import numpy as np
    >>> from skimu import Recording
    >>> names = ["lumbar_acc_x", "lumbar_acc_y", "lumbar_acc_z"]
    >>> Recording(np.tile([0, 0, 9.81], (200, 1)), channels=names, rate_hz=100)
    Recording(2 s at 100 Hz, 3 channels: lumbar)
    """

    # Samples are kept as (channels, samples) blocks, so that a stage that adds channels shares
    # the old ones instead of copying them.
    _blocks: tuple[Array, ...]
    _names: tuple[str, ...]
    _rate_hz: float
    _gaps: Array
    _notes: tuple[str, ...] = ()
    _continuous = False
    _known_key: bytes | None = None
    _joined: weakref.ref[Array] | None = None

    def __init__(
        self,
        data: ArrayLike | pd.DataFrame,
        *,
        rate_hz: float,
        channels: Sequence[str] | None = None,
        gaps: ArrayLike | None = None,
    ) -> None:
        check_positive("rate_hz, the sampling rate,", rate_hz)
        signals, names = _samples.check_samples(data, channels)
        _samples.warn_about_units(signals, names)
        self._set((signals,), names, rate_hz, _samples.check_gaps(gaps, signals.shape[1] / rate_hz))

    @classmethod
    def from_timestamps(
        cls,
        data: ArrayLike | pd.DataFrame,
        time_s: ArrayLike,
        *,
        rate_hz: float | None = None,
        channels: Sequence[str] | None = None,
        max_step_s: float | None = None,
    ) -> Recording:
        """Interpolate irregular samples onto a regular clock, and record the gaps.

        Parameters
        ----------
        data : array-like or DataFrame of shape (n_samples, n_channels)
            As for `Recording`.
        time_s : array-like of shape (n_samples,)
            Rising times, in seconds or as datetimes. The first becomes 0.
        rate_hz : float, optional
            Rate of the result. By default the mean rate outside the gaps.
        channels : list of str, optional
            As for `Recording`.
        max_step_s : float, optional
            A longer step is a gap. By default 1.6 typical steps, or more if the clock jitters.

        Returns
        -------
        Recording

        Examples
        --------
        >>> from skimu import Recording
        >>> Recording.from_timestamps([1, 2, 3, 6, 7], [0, 0.1, 0.2, 0.5, 0.6]).gaps
        array([[0.2, 0.5]])
        """
        check_positive("rate_hz", rate_hz, optional=True)
        check_positive("max_step_s", max_step_s, optional=True)
        signals, names = _samples.check_samples(data, channels)
        _samples.warn_about_units(signals, names)
        times = _samples.check_times(time_s, signals.shape[1])
        steps, lost = np.diff(times), _clock.find_gaps(times, max_step_s)
        if lost.all():
            raise ValueError(f"Every step is longer than max_step_s={max_step_s}; raise it.")
        native_hz = float(f"{1 / steps[~lost].mean():.9g}")
        rate_hz = rate_hz or native_hz
        if times[-1] * max(rate_hz, native_hz) > _MAX_STRETCH * len(times):
            raise ValueError(
                f"{len(times)} samples span {times[-1]:g} s, with a step of {steps.max():g} s "
                f"after sample {steps.argmax()}. Check that time, and that time_s is in seconds."
            )
        _continuity.make_continuous(signals, names)
        signals = _clock.onto_grid(signals, times, native_hz, rate_hz)
        _continuity.normalize_quaternions(signals, names)
        gaps = np.column_stack([times[:-1][lost], times[1:][lost]])
        return cls._of((signals,), names, rate_hz, gaps)

    @property
    def data(self) -> Array:
        """Read-only float64 array of shape (n_samples, n_channels)."""
        return self._signals.T

    @property
    def channels(self) -> tuple[str, ...]:
        """Names of the columns of `data`."""
        return self._names

    @property
    def rate_hz(self) -> float:
        """Samples a second."""
        return self._rate_hz

    @property
    def gaps(self) -> Array:
        """Start and stop seconds of the spans lost in transmission, of shape (n_gaps, 2)."""
        return self._gaps

    @property
    def notes(self) -> tuple[str, ...]:
        """What :func:`skimu.io.read` found and did. Stages do not pass them on."""
        return self._notes

    @property
    def sensors(self) -> tuple[str, ...]:
        """Sensor names found in the channel names, in order."""
        return _channels.sensors_of(self._names)

    @property
    def n_samples(self) -> int:
        """Number of rows of `data`."""
        return self._blocks[0].shape[1]

    @property
    def duration_s(self) -> float:
        """Number of samples over the rate."""
        return self.n_samples / self._rate_hz

    def to_frame(self) -> pd.DataFrame:
        """Return a copy of the samples, with a column a channel and ``time_s`` as the index."""
        time_s = pd.Index(np.arange(self.n_samples) / self._rate_hz, name="time_s")
        return pd.DataFrame(self.data, index=time_s, columns=list(self._names), copy=True)

    def plot(self, channels: str | Sequence[str] | None = None, *, ax: Axes | None = None) -> Axes:
        """Draw channels against time, with the gaps shaded.

        Parameters
        ----------
        channels : str or list of str, optional
            Names or patterns such as ``"*_gyr_*"``. By default all.
        ax : matplotlib Axes, optional
            Where to draw. By default a new figure.

        Returns
        -------
        matplotlib Axes
        """
        names = _channels.match(self._names, as_list(channels) or ["*"])
        ax = self.to_frame()[names].plot(ax=ax, linewidth=1, legend=len(names) <= 12)
        for start, stop in self._gaps:
            ax.axvspan(start, stop, color="0.85", zorder=0)
        ax.set_xlabel("Time (s)")
        return ax

    def __repr__(self) -> str:
        sensors = ", ".join(filter(None, self.sensors))
        return (
            f"Recording({self.duration_s:.4g} s at {self._rate_hz:.4g} Hz, {len(self._names)} "
            f"channels{': ' + sensors if sensors else ''}"
            f"{f'; {len(self._gaps)} gaps' if len(self._gaps) else ''})"
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Recording):
            return NotImplemented
        return self is other or (
            (self._names, self._rate_hz) == (other._names, other._rate_hz)
            and np.array_equal(self._gaps, other._gaps)
            and np.array_equal(self._signals, other._signals)
        )

    def __hash__(self) -> int:
        return hash((self._names, self._rate_hz, self.n_samples, len(self._gaps)))

    def __deepcopy__(self, memo: dict[int, Any]) -> Recording:
        return self

    def __getstate__(self) -> dict[str, Any]:
        return {
            "blocks": list(self._blocks),
            "channels": list(self._names),
            "rate_hz": self._rate_hz,
            "gaps": self._gaps,
            "notes": list(self._notes),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        blocks = tuple(np.asarray(block) for block in state["blocks"])
        self._set(blocks, tuple(state["channels"]), state["rate_hz"], state["gaps"])
        self._notes = tuple(state["notes"])

    # What follows is for skimu's own stages. Signals are (channels, samples) arrays, and those
    # passed in are trusted and not copied.

    @classmethod
    def _of(
        cls, blocks: tuple[Array, ...], names: Sequence[str], rate_hz: float, gaps: Array
    ) -> Recording:
        recording = Recording.__new__(Recording)
        recording._set(blocks, tuple(names), rate_hz, gaps)
        recording._continuous = True
        return recording

    def _set(
        self, blocks: tuple[Array, ...], names: tuple[str, ...], rate_hz: float, gaps: Array
    ) -> None:
        self._blocks = tuple(np.ascontiguousarray(block) for block in blocks if len(block))
        self._names, self._rate_hz, self._gaps = names, float(rate_hz), gaps
        for array in (*self._blocks, gaps):
            array.flags.writeable = False

    @property
    def _key(self) -> bytes:
        """Digest of the content; for a stage's result, of its input's key and the parameters."""
        if self._known_key is None:
            self._known_key = self._digest()
        return self._known_key

    def _digest(self) -> bytes:
        digest = hashlib.sha256(repr((self._names, self._rate_hz, self.n_samples)).encode())
        for array in (*self._blocks, self._gaps):
            digest.update(np.ascontiguousarray(array).ravel().data)
        return digest.digest()

    @property
    def _signals(self) -> Array:
        if len(self._blocks) == 1:
            return self._blocks[0]
        joined = self._joined() if self._joined else None
        if joined is None:
            joined = np.concatenate(self._blocks)
            joined.flags.writeable = False
            self._joined = weakref.ref(joined)
        return joined

    def _get(self, names: Sequence[str]) -> Array:
        """Return the named signals, read-only, and as a view where they lie together."""
        places = _locate(self._names, tuple(map(len, self._blocks)), tuple(names))
        block, row = places[0]
        if all(place == (block, row + i) for i, place in enumerate(places)):
            return self._blocks[block][row : row + len(places)]
        signals = np.stack([self._blocks[block][row] for block, row in places])
        signals.flags.writeable = False
        return signals

    def _vectors(self, sensor: str, quantity: str) -> Array:
        return self._get(_channels.axes_of(sensor, quantity))

    def _replace(self, signals: Array, names: Sequence[str] | None = None) -> Recording:
        return self._of((signals,), names or self._names, self._rate_hz, self._gaps)

    def _with(self, changes: Mapping[tuple[str, ...], Array]) -> Recording:
        """Return this recording with the signals of some of its channels replaced."""
        if not changes:
            return self
        signals = self._signals.copy()
        for names, values in changes.items():
            signals[[self._names.index(name) for name in names]] = values
        return self._replace(signals)

    def _add(self, signals: Array, names: Sequence[str]) -> Recording:
        if taken := [name for name in names if name in self._names]:
            raise ValueError(
                f"The recording already has {taken[0]!r}, which would be overwritten. Remove this "
                "stage, or drop the old channels first with SelectChannels(exclude=...)."
            )
        return self._of((*self._blocks, signals), (*self._names, *names), self._rate_hz, self._gaps)

    def _ready(self) -> Recording:
        """Return this recording with sign-continuous quaternions and unwrapped Euler angles."""
        names = self._names
        if self._continuous or not (
            _continuity.quaternion_rows(names) or _continuity.euler_rows(names)
        ):
            return self
        signals = self._signals.copy()
        _continuity.make_continuous(signals, names)
        return self._replace(signals)


@lru_cache(maxsize=1024)
def _locate(
    channels: tuple[str, ...], sizes: tuple[int, ...], names: tuple[str, ...]
) -> list[tuple[int, int]]:
    places = [(block, row) for block, size in enumerate(sizes) for row in range(size)]
    if absent := [name for name in names if name not in channels]:
        raise _channels.missing(f"Channel {absent[0]!r} is missing.", channels)
    return [places[channels.index(name)] for name in names]
