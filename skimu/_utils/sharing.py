"""Let the steps of one call share small findings about a recording, with or without the cache."""

import weakref
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
_found: ContextVar[dict[Hashable, Any] | None] = ContextVar("found", default=None)


@contextmanager
def sharing() -> Iterator[None]:
    token = _found.set({})
    try:
        yield
    finally:
        _found.reset(token)


def shared(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Within `sharing`, call it once for a recording, its first argument. It must not warn."""

    @wraps(function)
    def once(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        if (found := _found.get()) is None:
            return function(*args, **kwargs)
        recording, *others = args
        others = [one.tobytes() if isinstance(one, np.ndarray) else one for one in others]
        key = function, id(recording), *others, *kwargs.items()
        # A recording that was loaded from disk must be let go, and another may then get its id.
        if key not in found or found[key][0]() is not recording:
            found[key] = weakref.ref(recording), function(*args, **kwargs)
        return found[key][1]

    return once
