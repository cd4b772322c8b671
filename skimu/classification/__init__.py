"""Classifiers for few people, uneven classes and personal models."""

from ._balanced import BalancedClassifier
from ._per_group import PerGroupClassifier

__all__ = ["BalancedClassifier", "PerGroupClassifier"]
