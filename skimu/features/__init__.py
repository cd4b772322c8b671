"""Numbers for each repetition."""

from ._extractor import FeatureExtractor
from ._normalizer import TimeNormalizer

__all__ = ["FeatureExtractor", "TimeNormalizer"]
