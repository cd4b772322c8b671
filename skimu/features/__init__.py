"""Numbers for each repetition."""

from ._extractor import FeatureExtractor
from ._normalizer import TimeNormalizer
from ._strides import StrideFeatures

__all__ = ["FeatureExtractor", "StrideFeatures", "TimeNormalizer"]
