"""Angles that a stream, a stale calibration or a device's orientation alone could get wrong."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from benchmarks.data import load
from benchmarks.perturbations import by_quantity, inertial, turned
from skimu import DataWarning, JointAngles, OrientationFusion, SensorAlignment, make_trials

from ..sessions import session, squats

KNEE = "knee_flexion_angle"


def rmse_deg(one, other):
    return np.degrees(np.sqrt(np.mean((np.asarray(one) - other) ** 2)))


def streamed(recording, **settings):
    stream = JointAngles("right").stream(
        recording.channels, recording.rate_hz, align=True, **settings
    )
    return stream.push(recording)[KNEE]


@pytest.mark.filterwarnings("ignore:.*No still standing")
def test_a_stream_finds_the_bias_of_patients_who_sway():
    errors = [
        rmse_deg(
            streamed(one),
            JointAngles("right").transform(SensorAlignment().transform(one)).get(KNEE),
        )
        for one in load("patient_squats")["recording"][::40]
    ]
    assert np.median(errors) < 3
    assert max(errors) < 15


@pytest.mark.filterwarnings("ignore:knee_rotation_angle")
def test_an_added_bias_hardly_changes_a_real_stream():
    for recording in load("squat_technique")["recording"][1::12]:
        biased = recording.replace(recording.data + by_quantity(recording, 0, np.radians(8)))
        half = recording.n_samples // 2
        assert rmse_deg(streamed(biased)[half:], streamed(recording)[half:]) < 5


@pytest.mark.parametrize("turn_deg", [(20, 0, 0), (0, 0, 40), (0, 120, 40)])
def test_a_sensor_that_has_moved_since_the_calibration(turn_deg):
    calibration = SensorAlignment().transform(session(squats([2.5] * 4, rest=2))[0])
    turns = dict.fromkeys(calibration.sensors, Rotation.identity())
    turns["right_thigh"] = Rotation.from_rotvec(turn_deg, degrees=True)
    X = make_trials([calibration, turned(calibration, turns)]).assign(calibration=calibration)
    SensorAlignment().transform(X[:1])
    with pytest.warns(DataWarning, match=r"moved since the calibration recording \(right_thigh\)"):
        SensorAlignment().transform(X[1:])


def test_real_stances_and_faults_are_no_slip():
    sets = load("squat_technique")
    first = sets.query("label == 'correct' and set == 1").set_index("subject")["recording"]
    X = sets.assign(calibration=sets["subject"].map(first)).query("set == 2")
    assert len(SensorAlignment().transform(X)) == 20  # a warning would be an error


def test_a_real_walk_from_orientation_alone():
    walk = inertial(load("walking_angles")["recording"][0])
    raw = JointAngles().transform(SensorAlignment().transform(walk))
    with pytest.warns(DataWarning, match="'pelvis'.*forward direction is arbitrary"):
        aligned = SensorAlignment().transform(
            OrientationFusion().transform(walk).select("*_quat_*")
        )
    angles = JointAngles().transform(aligned)
    for name in (name for name in raw.channels if name.endswith("flexion_angle")):
        assert rmse_deg(angles.get(name), raw.get(name)) < 2.5
