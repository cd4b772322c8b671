"""The stage that corrects sensors from their own recording."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core import Recording, SignalStage
from ..core._channels import GRAVITY, axes_of, missing, sensors_with
from ..core._params import check_choice
from ..core._rows import Rows
from ._accelerometer import fit_accelerometer
from ._magnetometer import fit_ellipsoid, remove_flips


@dataclass(eq=False, repr=False)
class SensorCalibration(SignalStage):
    """Correct accelerometers and magnetometers, as far as each recording's own motion allows.

    A sensor is left exactly as it is if its faults cannot be seen, or if it has none to speak
    of. The row's ``calibration`` recording, if any, gets the same corrections.

    Parameters
    ----------
    accelerometer : bool, default=True
        Estimate each axis's offset and scale. It needs 4 s and about 15° of tilt and, with no
        gyroscope, rests in several postures. Movement in one plane, as in squats, hardly shows
        the offset across that plane, which is then left nearly alone.
    magnetometer : bool, default=True
        Fit an ellipsoid, for hard and soft iron. It needs turning about more than one axis.
    flips : bool, default=True
        Bridge single-sample jumps of the magnetic field and of a device's own orientation.
    rate_hz, channels, n_jobs, verbose
        See :class:`~skimu.core.Stage`.

    Examples
    --------
    >>> import numpy as np
    >>> from skimu import Recording, SensorCalibration
    >>> from skimu.datasets import make_squats
    >>> frame = make_squats(1, n_sets=1, random_state=0).X["recording"][0].to_frame()
    >>> frame["left_thigh_acc_z"] += 3
    >>> fixed = SensorCalibration().transform(Recording(frame, rate_hz=51.2)).to_frame()
    >>> round(float(np.linalg.norm(fixed.filter(like="left_thigh_acc").loc[:1].mean())), 1)
    9.8
    """

    accelerometer: bool = True
    magnetometer: bool = True
    flips: bool = True

    _context_columns = ("calibration",)

    def _check_params(self) -> None:
        for name in ("accelerometer", "magnetometer", "flips"):
            check_choice(name, getattr(self, name), (True, False))

    def _check_recording(self, recording: Recording) -> None:
        if not recording.sensors:
            raise missing("Calibration needs channels such as lumbar_acc_x.", recording.channels)

    def _transform(self, rows: Rows) -> Any:
        if "calibration" not in rows.columns:
            return super()._transform(rows)
        recordings, calibrations = zip(*self._for_each_row(self._correct, rows), strict=True)
        return rows.table(recording=recordings, calibration=calibrations)

    def _transform_recording(self, recording: Recording, calibration: None) -> Recording:
        return self._correct(recording, calibration)[0]

    def _correct(
        self, recording: Recording, calibration: Any
    ) -> tuple[Recording, Recording | None]:
        calibration = check_calibration(calibration, [])
        if self.flips:
            recording = remove_flips(recording)
        if self.accelerometer:
            sensors = sensors_with(recording.channels, "acc")
            recording, calibration = correct_accelerometers(recording, calibration, sensors)
        for sensor in sensors_with(recording.channels, "mag") if self.magnetometer else ():
            if ellipsoid := fit_ellipsoid(recording._vectors(sensor, "mag")):
                recording = _apply(recording, sensor, "mag", *ellipsoid)
                calibration = calibration and _apply(calibration, sensor, "mag", *ellipsoid)
        return recording, calibration


def check_calibration(calibration: Any, sensors: Sequence[str]) -> Recording | None:
    if calibration is None:
        return None
    if not isinstance(calibration, Recording):
        raise ValueError(f"calibration must be a Recording of standing; got {calibration!r:.60}.")
    for sensor in sensors:
        if sensor not in sensors_with(calibration.channels, "acc"):
            need = f"The calibration recording lacks the accelerometer of {sensor!r}."
            raise missing(need, calibration.channels)
    return calibration


def correct_accelerometers(
    recording: Recording,
    calibration: Recording | None,
    sensors: Sequence[str],
    tolerance: float = 0,
) -> tuple[Recording, Recording | None]:
    """Correct those sensors whose typical reading is more than `tolerance` from gravity."""
    for sensor in sensors:
        acc = recording._vectors(sensor, "acc")
        has_gyr = sensor in sensors_with(recording.channels, "gyr")
        gyr = recording._vectors(sensor, "gyr") if has_gyr else None
        if tolerance and gyr is not None:
            speed = np.linalg.norm(gyr, axis=0)
            resting = np.linalg.norm(acc[:, speed <= np.percentile(speed, 5)], axis=0)
            typical = np.linalg.norm(acc, axis=0)
            if max(abs(np.median(size) - GRAVITY) for size in (resting, typical)) <= tolerance:
                continue
        if fit := fit_accelerometer(acc, gyr, recording.rate_hz):
            correction = fit[0], np.diag(1 / fit[1])
            recording = _apply(recording, sensor, "acc", *correction)
            calibration = calibration and _apply(calibration, sensor, "acc", *correction)
    return recording, calibration


def _apply(recording: Recording, sensor: str, quantity: str, offset: Any, matrix: Any) -> Recording:
    if sensor not in sensors_with(recording.channels, quantity):
        return recording
    corrected = matrix @ (recording._vectors(sensor, quantity) - offset[:, None])
    return recording._with({axes_of(sensor, quantity): corrected})
