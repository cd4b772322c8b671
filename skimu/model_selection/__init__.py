"""Splitters that know about people, and honest evaluation."""

from ._across import LeaveOneLegOut, LeaveOneSubjectOut, SubjectKFold
from ._audit import audit_split
from ._compare import compare
from ._evaluate import Evaluation, evaluate
from ._within import WithinSubject

__all__ = [
    "Evaluation",
    "LeaveOneLegOut",
    "LeaveOneSubjectOut",
    "SubjectKFold",
    "WithinSubject",
    "audit_split",
    "compare",
    "evaluate",
]
