"""Recordings, trial tables, the base classes of stages, and settings."""

from . import _sharing  # noqa: F401 (it registers itself with joblib)
from ._config import config_context, get_config, set_config
from ._recording import Recording
from ._segmenter import predict_reps
from ._stage import SignalStage, Stage
from ._trials import make_trials, split_reps, touches_gap
from ._warnings import DataWarning

__all__ = [
    "DataWarning",
    "Recording",
    "SignalStage",
    "Stage",
    "config_context",
    "get_config",
    "make_trials",
    "predict_reps",
    "set_config",
    "split_reps",
    "touches_gap",
]
