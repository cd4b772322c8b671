"""Classifiers for few people, uneven classes and personal models."""

from ._adaptive import AdaptiveClassifier
from ._augmented import AugmentedClassifier
from ._balanced import BalancedClassifier
from ._cautious import CautiousClassifier
from ._explain import explain
from ._per_group import PerGroupClassifier
from ._template import TemplateClassifier

__all__ = [
    "AdaptiveClassifier",
    "AugmentedClassifier",
    "BalancedClassifier",
    "CautiousClassifier",
    "PerGroupClassifier",
    "TemplateClassifier",
    "explain",
]
