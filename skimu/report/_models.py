"""Displays of how models did."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import pandas as pd
from sklearn.metrics import auc

from ..model_selection import Evaluation
from ._base import Display

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(eq=False)
class RocComparisonDisplay(Display):
    """Pooled ROC curves side by side, such as global against personal.

    Parameters
    ----------
    curves : dict of str to DataFrame
        The ``fpr`` and ``tpr`` of each curve.

    Examples
    --------
    >>> from sklearn.naive_bayes import GaussianNB
    >>> from skimu.model_selection import evaluate
    >>> from skimu.report import RocComparisonDisplay
    >>> result = evaluate(GaussianNB(), [[0], [1], [4], [5]] * 2, [0, 0, 1, 1] * 2,
    ...                   groups=sorted("ab" * 4))
    >>> RocComparisonDisplay.from_evaluations({"global": result}).ax_.lines[0].get_label()
    'global (AUC 1.00)'
    """

    curves: Mapping[str, pd.DataFrame]

    _size = (4.6, 4.6)

    @classmethod
    def from_evaluations(cls, results: Mapping[str, Evaluation], *, ax: Axes | None = None) -> Self:
        """Draw named results of :func:`~skimu.model_selection.evaluate`."""
        curves = {}
        for name, result in results.items():
            if result.roc.empty:
                raise ValueError(f"{name!r} has no ROC: its model gives no scores.")
            for label, curve in result.roc.groupby("label"):
                curves[name if result.pos_label is not None else f"{name}: {label}"] = curve
        return cls(curves).plot(ax)

    def _draw(self, ax: Axes) -> None:
        for name, curve in self.curves.items():
            label = f"{name} (AUC {auc(curve['fpr'], curve['tpr']):.2f})"
            ax.plot(curve["fpr"], curve["tpr"], label=label)
        ax.plot([0, 1], [0, 1], ":", color="0.6")
        ax.set(xlabel="1 − specificity", ylabel="Sensitivity", aspect="equal")
        ax.legend(loc="lower right", frameon=False)
