"""Send recordings to joblib's worker processes by reference.

joblib maps only arrays above 1 MB, so it would pickle a whole study again for every fold. Here
each recording is written once to a temporary file, which a worker reads if it needs to. Ordinary
pickles, and those of Dask, still hold the samples.
"""

import atexit
import contextlib
import multiprocessing
import os
import shutil
import tempfile
import threading
import uuid
import weakref
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
from joblib.externals.loky.backend.reduction import register

from ._cache import cache as results
from ._recording import Recording
from ._typing import Array

_files: dict[int, Path] = {}  # by id; an entry goes when its recording does
_lock = threading.Lock()


@cache
def _folder() -> Path:
    folder = tempfile.mkdtemp(prefix="skimu-", dir=os.environ.get("JOBLIB_TEMP_FOLDER"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def _forget(number: int) -> None:
    with contextlib.suppress(OSError):
        _files.pop(number).unlink()


def _reduce(recording: Recording) -> Any:
    if multiprocessing.parent_process() is not None:  # a worker may be gone before this is read
        return recording.__reduce_ex__(4)
    with _lock:
        if id(recording) not in _files:
            try:
                recording._signals.tofile(path := _folder() / uuid.uuid4().hex)
            except OSError:  # no room to write
                return recording.__reduce_ex__(4)
            _files[id(recording)] = path
            weakref.finalize(recording, _forget, id(recording))
    state = recording.__getstate__() | {"blocks": str(_files[id(recording)])}
    return _rebuild, (
        state,
        recording.n_samples,
        recording._key if results.max_bytes else None,
        results.max_bytes,
    )


def _rebuild(
    state: dict[str, Any], n_samples: int, key: bytes | None, cache_bytes: int
) -> Recording:
    results.resize(cache_bytes)  # workers follow set_config
    recording = _Shared.__new__(_Shared)
    recording._path, recording._n_samples, recording._known_key = state["blocks"], n_samples, key
    recording._names, recording._rate_hz = tuple(state["channels"]), state["rate_hz"]
    recording._gaps, recording._notes = state["gaps"], tuple(state["notes"])
    return recording


class _Shared(Recording):
    """Reads its samples on first use, which never comes if the worker has the results cached."""

    _path: str
    _n_samples: int

    @property
    def n_samples(self) -> int:
        return self._n_samples

    @cached_property
    def _blocks(self) -> tuple[Array, ...]:  # type: ignore[override]
        signals = np.fromfile(self._path).reshape(len(self._names), -1)
        signals.flags.writeable = False
        return (signals,)

    def __reduce__(self) -> Any:
        return object.__new__, (Recording,), self.__getstate__()


register(Recording, _reduce)
