"""Run jobs in order or in parallel, with an optional progress bar."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from sklearn.utils.parallel import Parallel, delayed


def run_jobs(
    function: Callable[[Any], Any],
    jobs: Sequence[Any],
    *,
    n_jobs: int | None = None,
    progress: str | None = None,
    prefer: str | None = None,
) -> list[Any]:
    """Return ``function(job)`` for each job. `progress` is the title of the bar, if any."""
    results: Iterable[Any]
    if n_jobs in (None, 1) or len(jobs) < 2:
        results = map(function, jobs)
    else:
        parallel = Parallel(n_jobs=n_jobs, prefer=prefer, return_as="generator")
        results = parallel(delayed(function)(job) for job in jobs)
    if progress and jobs:
        from tqdm.auto import tqdm

        results = tqdm(results, desc=progress, total=len(jobs))
    return list(results)
