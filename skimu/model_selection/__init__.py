"""Splitters that know about people, and honest evaluation."""

from ._across import LeaveOneLegOut, LeaveOneSubjectOut, SubjectKFold
from ._audit import audit_split
from ._compare import compare
from ._evaluate import Evaluation, evaluate
from ._few_shot import FewShotSplit, adaptation_curve
from ._within import WithinSubject

__all__ = [
    "Evaluation",
    "FewShotSplit",
    "LeaveOneLegOut",
    "LeaveOneSubjectOut",
    "SubjectKFold",
    "WithinSubject",
    "adaptation_curve",
    "audit_split",
    "compare",
    "evaluate",
]
