"""The base class of segmenters, and prediction for each repetition."""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from sklearn.pipeline import Pipeline

from ._rows import Rows, as_rows
from ._stage import TableStage
from ._trials import split_reps
from ._typing import Array


class Segmenter(TableStage):
    """A stage that adds ``reps``. Whatever the form of the input, it returns a trial table.

    A subclass defines ``_segment(recording)``, which returns a dict of arrays with a row for
    each repetition, among them ``reps``, the (n, 2) start and stop seconds.
    """

    _adds_columns: ClassVar[tuple[str, ...]] = ("reps",)
    _segment: Callable[..., dict[str, Array]]
    # Set by the segmentation package, which core may not import.
    _default: ClassVar[type["Segmenter"]]

    def _transform(self, rows: Rows) -> pd.DataFrame:
        found = self._found(rows)
        return rows.table(**{name: [row[name] for row in found] for name in self._adds_columns})

    def _found(self, rows: Rows) -> list[dict[str, Array]]:
        results = self._for_each_row(self._segment, rows)
        return [
            self._within(result, *window)
            for result, window in zip(results, rows.windows.tolist(), strict=True)
        ]

    def _within(self, found: dict[str, Array], start_s: float, stop_s: float) -> dict[str, Array]:
        """Keep the repetitions whose midpoints lie in the window."""
        middle = (found["reps"][:, 0] + found["reps"][:, 1]) / 2
        keep = (middle >= start_s) & (middle < stop_s)
        return {name: values[keep] for name, values in found.items()}


def predict_reps(model: Any, X: Any) -> pd.DataFrame:
    """Segment new sets, and predict each of their repetitions.

    Parameters
    ----------
    model : fitted estimator
        A pipeline from raw recordings, or a search or wrapper around one. Its own segmenter
        cuts the sets. If it has none, the ``reps`` column of `X` does, or else ``RepSegmenter()``.
    X : trial table, Recording or list of Recording
        The sets.

    Returns
    -------
    DataFrame
        The table of `split_reps`, with ``prediction`` and, if the model gives them,
        ``probability_<class>``. The index repeats that of `X`, to tell the sets apart.

    Examples
    --------
    >>> from skimu import predict_reps, split_reps
    >>> from skimu.datasets import make_squats
    >>> from skimu.studies import barbell_squat_pipeline
    >>> X, y = make_squats(2, n_sets=3, sensors=["left_thigh"], random_state=0, return_X_y=True)
    >>> model = barbell_squat_pipeline(random_state=0).fit(X, y == "acceptable")
    >>> predict_reps(model, X["recording"][0])[["rep", "prediction"]].shape
    (5, 2)
    """
    rows = as_rows(X)
    table = rows.table()
    if taken := [name for name in table if str(name).startswith(("prediction", "probability_"))]:
        raise ValueError(f"X already has the column {taken[0]!r}; rename or drop it.")
    steps = steps_to_segmenter(model)
    if steps or "reps" not in table:
        segmented = table
        for step in steps or [Segmenter._default()]:
            segmented = step.transform(segmented)
        table = rows.table(reps=segmented["reps"].tolist())
    reps = split_reps(table)
    reps.index = table.index.repeat([len(spans) for spans in as_rows(table).reps or []])
    if len(reps) == 0:
        return reps.assign(prediction=np.array([], dtype=object))
    results = {"prediction": model.predict(reps)}
    if hasattr(model, "predict_proba"):
        names = [f"probability_{label}" for label in model.classes_]
        results.update(zip(names, model.predict_proba(reps).T, strict=True))
    return reps.assign(**results)


def steps_to_segmenter(model: Any) -> list[Any]:
    """Return the steps up to and including the model's last segmenter, or none."""
    steps = _flatten(model)
    ends = [i + 1 for i, step in enumerate(steps) if isinstance(step, Segmenter)]
    return steps[: max(ends, default=0)]


def _flatten(model: Any) -> list[Any]:
    if isinstance(model, Pipeline):
        steps = [step for _, step in model.steps if step not in (None, "passthrough")]
        return [inner for step in steps for inner in _flatten(step)]
    for name in ("best_estimator_", "estimator_", "estimator"):
        if not hasattr(model, "_segment") and getattr(model, name, None) is not None:
            return _flatten(getattr(model, name))
    return [model]
