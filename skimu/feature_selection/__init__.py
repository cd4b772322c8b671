"""The 18 selectors of the single-leg squat study, their vote, and supervised PCA."""

from ._embedded import SBMLR, BLogReg, LassoSelector
from ._filters import CFS, FCBF, MRMR, RankSumSelector, ReliefF
from ._scores import (
    chi_square,
    fisher_score,
    gini_index,
    information_gain,
    kruskal_wallis,
    mutual_information,
    statistical_dependency,
    t_test,
)
from ._stability import selection_stability
from ._supervised_pca import SupervisedPCA
from ._vote import MajorityVoteSelector
from ._wrappers import RandomSubset, SequentialFloatingForward, SequentialForward

__all__ = [
    "CFS",
    "FCBF",
    "MRMR",
    "SBMLR",
    "BLogReg",
    "LassoSelector",
    "MajorityVoteSelector",
    "RandomSubset",
    "RankSumSelector",
    "ReliefF",
    "SequentialFloatingForward",
    "SequentialForward",
    "SupervisedPCA",
    "chi_square",
    "fisher_score",
    "gini_index",
    "information_gain",
    "kruskal_wallis",
    "mutual_information",
    "selection_stability",
    "statistical_dependency",
    "t_test",
]
