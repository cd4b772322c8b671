"""The published studies, as stock pipelines and as functions that run them whole."""

from ._barbell import barbell_squat_pipeline, barbell_squat_study
from ._results import StudyResult

__all__ = ["StudyResult", "barbell_squat_pipeline", "barbell_squat_study"]
