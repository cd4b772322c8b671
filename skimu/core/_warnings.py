"""Warnings about data, which a stage can collect, label with their row and replay."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType


class DataWarning(UserWarning):
    """The data can be processed, but the result may not mean what you expect.

    Examples
    --------
    >>> import warnings, skimu
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", skimu.DataWarning)  # stop at the first doubt
    """


_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


def warn(message: str) -> None:
    """Issue a DataWarning at the caller's own line, or hand it to `collect_warnings`."""
    if (collected := _collected.get()) is not None:
        collected.append(message)
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(("skimu", "sklearn", "joblib")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, DataWarning, stacklevel=level)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Gather the messages given to `warn`. Unlike `warnings.catch_warnings` it is thread-safe."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


@contextmanager
def located(where: str) -> Iterator[None]:
    """Say where a ValueError happened. With nowhere to name, it passes as it is."""
    try:
        yield
    except ValueError as error:
        if not where:
            raise
        raise ValueError(f"{where}: {error}") from error
