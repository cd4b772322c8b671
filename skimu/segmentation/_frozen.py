"""Warn of a sensor that stops changing, which a count would take for rest."""

import numpy as np

from .._utils.channels import sensors_with
from .._utils.clock import runs
from .._utils.spans import lost_samples
from ..core import Recording, warn

_LEAST_S = 3


def warn_if_frozen(recording: Recording) -> None:
    """A sensor at rest still has noise, and one without noise comes to rest gently."""
    second = max(round(recording.rate_hz), 4)
    if not (np.diff(recording.data[::second], axis=0) == 0).any(axis=0).sum() >= 3:
        return
    lost = lost_samples(recording)
    for quantity in ("acc", "gyr"):
        for sensor in sensors_with(recording.channels, quantity):
            change = np.abs(np.diff(recording.vectors(sensor, quantity), axis=0)).sum(axis=1)
            for start, stop in runs(change == 0):
                if stop - start < _LEAST_S * second or start < second:
                    continue
                if lost is not None and lost[start:stop].any():  # a gap has its own warning
                    continue
                before = change[start - second : start]
                if np.median(before[-3:]) > 0.3 * np.median(before) > 0:
                    warn(
                        f"{f'{sensor}_{quantity}'.lstrip('_')} stops changing from "
                        f"{start / recording.rate_hz:.1f} to {stop / recording.rate_hz:.1f} s, so "
                        "repetitions there may be missed. Check the sensor's battery and "
                        "connection, or crop the recording if it was padded."
                    )
                    return
