"""The 17 barbell features as one would write them with NumPy, SciPy and PyWavelets."""

import warnings

import numpy as np
import pandas as pd
import pywt
from scipy import stats


def resample(signals, n_points=250):
    """Interpolate (channels, samples) linearly."""
    positions = np.linspace(0, signals.shape[1] - 1, n_points)
    left = np.minimum(positions.astype(int), signals.shape[1] - 2)
    return signals[:, left] + (positions - left) * (signals[:, left + 1] - signals[:, left])


def numpy_features(x):
    """Return a dict of features over the last axis."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Level value of 7 is too high")
        approximation, detail, *_ = pywt.wavedec(x, "db5", level=7)
    mean, variance, low, high = x.mean(-1), x.var(-1), x.min(-1), x.max(-1)
    energy, quartiles = (x**2).sum(-1), np.percentile(x, [25, 50, 75], axis=-1)
    log_steps = np.log(x.shape[-1] - 1)
    reach_over_path = np.abs(x - x[..., :1]).max(-1) / np.abs(np.diff(x)).sum(-1)
    return {
        "mean": mean,
        "rms": np.sqrt(energy / x.shape[-1]),
        "std": np.sqrt(variance),
        "kurtosis": stats.kurtosis(x, axis=-1),
        "median": quartiles[1],
        "skewness": stats.skew(x, axis=-1),
        "range": high - low,
        "variance": variance,
        "max": high,
        "min": low,
        "energy": energy,
        "percentile_25": quartiles[0],
        "percentile_75": quartiles[2],
        "level_crossing_rate": np.diff(x > mean[..., None]).mean(-1),
        "fractal_dimension": log_steps / (log_steps + np.log(reach_over_path)),
        "wavelet_approximation_variance": approximation.var(-1),
        "wavelet_detail_variance": detail.var(-1),
    }


def windows(X):
    """Yield the (channels, samples) of each row of a trial table."""
    for row in X.itertuples():
        start, stop = (round(t * row.recording.rate_hz) for t in (row.start_s, row.stop_s))
        yield row.recording.data[start:stop].T


_TSFEL = {
    **{"mean": "Mean", "median": "Median", "min": "Min", "max": "Max", "variance": "Variance"},
    **{"std": "Standard deviation", "rms": "Root mean square", "energy": "Absolute energy"},
    **{"skewness": "Skewness", "kurtosis": "Kurtosis", "range": "Peak to peak distance"},
}
_TSFRESH = {
    **{
        "mean": "mean",
        "median": "median",
        "min": "minimum",
        "max": "maximum",
        "variance": "variance",
    },
    **{"std": "standard_deviation", "rms": "root_mean_square", "energy": "abs_energy"},
}


def tsfel_features(curves):
    """Return the features that TSFEL shares with us, each as (repetitions, channels)."""
    import tsfel

    every = tsfel.get_features_by_domain()
    settings = {
        d: {k: v | {"use": "yes"} for k, v in own.items() if k in _TSFEL.values()}
        for d, own in every.items()
    }
    rows = [
        tsfel.time_series_features_extractor(settings, c.T, fs=100, verbose=0, n_jobs=None)
        for c in curves
    ]
    table, n = pd.concat(rows), len(curves[0])
    return {
        ours: table[[f"{i}_{name}" for i in range(n)]].to_numpy() for ours, name in _TSFEL.items()
    }


def tsfresh_features(curves):
    import tsfresh

    table = pd.concat(pd.DataFrame(c.T).add_prefix("c").assign(id=i) for i, c in enumerate(curves))
    settings = {"n_jobs": 0, "disable_progressbar": True, "column_id": "id"}
    table = tsfresh.extract_features(table, dict.fromkeys(_TSFRESH.values()), **settings)
    return {
        ours: table[[f"c{i}__{name}" for i in range(len(curves[0]))]].to_numpy()
        for ours, name in _TSFRESH.items()
    }
