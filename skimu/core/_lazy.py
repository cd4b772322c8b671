"""Recordings whose samples are fetched, or computed, only while they are needed."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from ._cache import cache
from ._recording import Recording
from ._typing import Array
from ._warnings import collect_warnings, warn


class LazyRecording(Recording):
    """It knows its layout, but keeps no samples: `load` makes them anew each time."""

    def __init__(
        self,
        load: Callable[[], Recording],
        channels: tuple[str, ...],
        rate_hz: float,
        n_samples: int,
        gaps: Array,
        key: bytes | None,
    ) -> None:
        self._load, self._n_samples, self._known_key = load, n_samples, key
        self._names, self._rate_hz, self._gaps = channels, rate_hz, gaps

    @property
    def n_samples(self) -> int:
        return self._n_samples

    @property
    def _blocks(self) -> tuple[Array, ...]:  # type: ignore[override]
        return self._loaded()._blocks

    @property
    def _signals(self) -> Array:
        return self._loaded()._signals

    def _get(self, names: Any) -> Array:
        return self._loaded()._get(names)

    def _ready(self) -> Recording:
        return self._loaded()._ready()

    def _loaded(self) -> Recording:
        recording = self._load()
        layouts = [(r.channels, r.rate_hz, r.n_samples) for r in (self, recording)]
        if layouts[0] != layouts[1]:
            raise ValueError(
                f"{recording} was expected to be {self}. A stage whose channels or length depend "
                "on the samples cannot take recordings from disk; load them with lazy=False."
            )
        return recording

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)


def defer(
    work: Callable[..., Recording],
    recording: Recording,
    arguments: dict[str, Any],
    key: bytes | None,
    example: Recording,
) -> LazyRecording:
    """Return the result of a stage without computing it, laid out like `example`."""
    n_samples = math.ceil(recording.n_samples * example.rate_hz / recording.rate_hz - 1e-9)
    load = partial(_compute, work, recording, arguments, key)
    return LazyRecording(load, example.channels, example.rate_hz, n_samples, recording.gaps, key)


def _compute(
    work: Callable[..., Recording],
    recording: Recording,
    arguments: dict[str, Any],
    key: bytes | None,
) -> Recording:
    if not (outcome := key and cache.get(key)):
        with collect_warnings() as messages:
            outcome = work(recording._ready(), **arguments), messages
        if key:
            cache.put(key, outcome)
    for message in outcome[1]:
        warn(message)
    return outcome[0]
