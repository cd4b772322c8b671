"""Plots in the manner of scikit-learn's displays."""

from ._models import RocComparisonDisplay

__all__ = ["RocComparisonDisplay"]
