"""What the stages that end a trial table share: which spans a row stands for, and the channels."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sklearn.exceptions import NotFittedError

from ..core import Stage
from ..core._channels import missing
from ..core._params import check_choice
from ..core._rows import Rows, to_samples
from ..core._stage import Job
from ..core._trials import name_rows, warn_about_gaps
from ..core._typing import Array
from ..core._warnings import located, warn


@dataclass(eq=False, repr=False, kw_only=True)
class RowDescriber(Stage):
    """A stage that turns each row's repetitions, or else its window, into numbers."""

    on_empty: str = "window"

    def _check_params(self) -> None:
        check_choice("on_empty", self.on_empty, ("window", "nan", "raise"))

    def _spans(self, rows: Rows) -> list[Array]:
        """Return the (n, 2) seconds to describe for each row; n is 0 only for rows to be NaN."""
        windows = list(rows.windows[:, None])
        spans = windows if rows.reps is None else list(rows.reps)
        empty = [i for i, own in enumerate(spans) if len(own) == 0]
        if empty and self.on_empty != "nan":
            problem = f"{name_rows(rows, empty)} has no repetitions"
            cure = "Check the segmenter and the window, or set on_empty='nan'."
            if self.on_empty == "raise":
                raise ValueError(f"{problem}. {cure}")
            warn(f"{problem}, so its whole window is described. {cure}")
            spans = [own if len(own) else w for own, w in zip(spans, windows, strict=True)]
        warn_about_gaps(rows, spans)
        return spans

    def _describe_rows(
        self,
        work: Callable[..., Array],
        rows: Rows,
        out: Array,
        combine: Callable[[Array], Array],
        **arguments: Any,
    ) -> Array:
        """Fill `out` with ``combine`` of each row's part of ``work(recording, spans=samples)``."""
        spans = self._spans(rows)
        jobs = []
        for positions, recording, context in self._jobs(rows):
            samples = to_samples(np.concatenate([spans[i] for i in positions]), recording)
            jobs.append(Job(positions, recording, {"spans": samples, **context, **arguments}))
        out[[len(own) == 0 for own in spans]] = np.nan

        def fill(job: Job, values: Array) -> None:
            first = 0
            for i in job.positions:
                if count := len(spans[i]):
                    out[i] = combine(values[first : first + count])
                first += count

        self._run(work, rows, [job for job in jobs if len(job.arguments["spans"])], fill)
        return out


class ChannelDescriber(RowDescriber):
    """A RowDescriber whose output follows the channels seen in `fit`."""

    _needs_rate = False

    def _fit(self, rows: Rows, y: Any) -> None:
        self.channels_ = self._common_channels(rows, None)

    def _channels(self, rows: Rows) -> tuple[str, ...]:
        return self._common_channels(rows, getattr(self, "channels_", None))

    def _fitted_channels(self) -> tuple[str, ...]:
        if not hasattr(self, "channels_"):
            raise NotFittedError(f"Fit {type(self).__name__} first: its names follow the channels.")
        return self.channels_

    @staticmethod
    def _common_channels(rows: Rows, fitted: Sequence[str] | None) -> tuple[str, ...]:
        channels = tuple(fitted or rows.recordings[0].channels)
        for first, *_ in rows.distinct:
            own = rows.recordings[first].channels
            odd = set(channels) - set(own) if fitted else set(channels) ^ set(own)
            if odd:
                with located(rows.name(first)):
                    raise missing(
                        f"It differs from {'what fit saw' if fitted else 'the first row'} in "
                        f"{sorted(odd)}. Keep the channels that all share with SelectChannels.",
                        own,
                    )
        return channels


def as_output(values: Array, names: pd.Index, rows: Rows) -> pd.DataFrame | Array:
    """Arrays in give arrays out; everything else gives a DataFrame."""
    if rows.form in ("array", "arrays"):
        return values
    return pd.DataFrame(values, index=rows.index, columns=names.copy(), copy=False)
