"""Settings of the whole process."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Real

from ._cache import cache


def get_config() -> dict[str, float]:
    """Return the current settings, as keyword arguments for `set_config`.

    Examples
    --------
    >>> import skimu
    >>> list(skimu.get_config())
    ['cache_mb']
    """
    return {"cache_mb": cache.max_bytes / 2**20}


def set_config(*, cache_mb: float | None = None) -> None:
    """Change settings for every thread of this process.

    Parameters
    ----------
    cache_mb : float, optional
        Bound of the cache of stage results, in MiB; 0 empties it and turns it off. It starts at
        1024, or at the environment variable ``SKIMU_CACHE_MB``, which worker processes inherit.

    Examples
    --------
    >>> import skimu
    >>> skimu.set_config(cache_mb=1024)
    """
    if cache_mb is not None:
        if not isinstance(cache_mb, Real) or not 0 <= cache_mb < math.inf:
            raise ValueError(f"cache_mb must be 0 or a positive number; got {cache_mb!r}.")
        cache.resize(int(cache_mb * 2**20))


@contextmanager
def config_context(*, cache_mb: float | None = None) -> Iterator[None]:
    """Apply `set_config` inside a ``with`` block.

    Parameters
    ----------
    cache_mb : float, optional
        As for `set_config`.

    Examples
    --------
    >>> import skimu
    >>> with skimu.config_context(cache_mb=0):
    ...     skimu.get_config()
    {'cache_mb': 0.0}
    """
    before = get_config()
    set_config(cache_mb=cache_mb)
    try:
        yield
    finally:
        set_config(**before)


if "SKIMU_CACHE_MB" in os.environ:
    set_config(cache_mb=float(os.environ["SKIMU_CACHE_MB"]))
