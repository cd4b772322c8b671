"""What the search for a period leaves out is counted if it is an exercise, or else reported."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.data import load, squat_sets
from benchmarks.perturbations import count, inertial, with_pulses, with_walking
from skimu import DataWarning
from skimu.segmentation._unlike_gait import retracing

from ..sessions import gait, hinge, reps_of, session, squats, standing, turning, waves

SET = [(80, 2.5, 0, 0.2)] * 8


def test_pulses_at_the_end_of_a_set():
    recording, truth = session(squats([2.8] * 8 + [1] * 6, depths=[1] * 8 + [0.5] * 6))
    np.testing.assert_allclose(reps_of(recording), truth, atol=0.2)


@pytest.mark.parametrize("rest_s", [0, 2, 15])
@pytest.mark.parametrize("quick", [(25, 0.8, 5), (10, 1.2, 8), (40, 1, 3)])
@pytest.mark.parametrize("order", [1, -1], ids=["after", "before"])
def test_a_quick_gentle_set_beside_a_slow_one(order, quick, rest_s):
    degrees, seconds, n = quick
    first, second = [SET, [(degrees, seconds, 0, 0)] * n][::order]
    recording, truth = hinge([*first[:-1], (*first[-1][:3], rest_s), *second])
    np.testing.assert_allclose(reps_of(recording), truth, atol=0.3)


def test_a_short_quick_set_of_another_exercise():
    assert len(reps_of(waves((3, 6, 80, 0), (10, 1, 0, 0), (1, 5, 60, 1)))) == 11


def test_a_lone_gyroscope_reports_pulses_and_counts_them_when_told():
    recording, truth = hinge(SET + [(25, 0.8, 0, 0)] * 5, "*_gyr_*")
    with pytest.warns(DataWarning, match="5 like movements from 2[45] to 29 s are not counted"):
        assert len(reps_of(recording)) == 8
    np.testing.assert_allclose(reps_of(recording, expected_count=13), truth, atol=0.2)
    assert len(reps_of(recording, expected_count=8)) == 8
    with pytest.warns(DataWarning, match="8 repetitions were found, where 10"):
        assert len(reps_of(recording, expected_count=10)) == 8


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    degrees=st.floats(15, 70),
    seconds=st.floats(0.7, 6),
    n=st.integers(3, 10),
    rest_s=st.floats(0.1, 20),
    kept=st.sampled_from(["*", "*_gyr_*"]),
    rate=st.sampled_from([25, 50, 100]),
)
def test_a_second_set_is_counted_or_reported(degrees, seconds, n, rest_s, kept, rate):
    reps = [*SET[1:], (80, 2.5, 0, rest_s), *[(degrees, seconds, 0, 0.1)] * n]
    found, warned = count(hinge(reps, kept, rate)[0])
    assert found == 8 + n or warned


def test_pulses_made_of_real_curls():
    outcomes = []
    for seed, curls in enumerate(load("curl_exertion")["recording"][::3]):
        recording, true = with_pulses(inertial(curls), np.random.default_rng(seed))
        found, warned = count(recording)
        assert abs(found - true) < 2 or warned
        outcomes.append(found == true)
    assert np.mean(outcomes) > 0.7


@pytest.mark.parametrize("sensor", ["lumbar", "right_thigh"])
@pytest.mark.parametrize("between", ["walking", "standing", "squatting"])
def test_turning_round_and_back_is_no_exercise(between, sensor):
    piece = {"walking": gait(6), "standing": standing(4), "squatting": squats([2.5] * 4)}[between]
    laps = [one for way in (1, -1) * 4 for one in (turning(180 * way), piece)]
    recording, truth = session(squats([2.5] * 6), standing(3), *laps, sensors=[sensor])
    assert count(recording)[0] == len(truth)


def test_a_line_retraces_itself_and_a_circle_does_not():
    phase = 2 * np.pi * np.arange(200) / 40
    halfway = np.array([[10.0, 30], [50, 70], [90, 110]]) + 40
    line = np.array([np.cos(phase), np.cos(2 * phase)])
    np.testing.assert_allclose(retracing(line, halfway), 1)
    assert retracing(np.array([np.cos(phase), np.sin(phase)]), halfway).max() < 0.1


@pytest.mark.parametrize("out", [0.35, 0.62])
@pytest.mark.parametrize("sets", [1, 2], ids=["after a set", "between two"])
def test_pulses_that_go_out_and_back_at_different_speeds(sets, out):
    recording, truth = hinge(SET + [(30, 0.7, 0, 0)] * 8 + SET * (sets - 1), out=out)
    np.testing.assert_allclose(reps_of(recording), truth, atol=0.35)


def test_real_strides_of_one_limb_are_not_counted_beside_a_set():
    for seed, recording in enumerate(squat_sets()["recording"][::4]):
        walked = with_walking(inertial(recording), np.random.default_rng(seed))
        assert count(walked.select("right_thigh_*"))[0] == pytest.approx(10, abs=1)


@pytest.mark.parametrize(("row", "message"), [(34, "22 to 29 s, uncounted"), (293, "as one")])
def test_pulses_with_no_clear_peaks_are_reported(row, message):
    recording = inertial(load("wrist_counts")["recording"][row])
    with pytest.warns(DataWarning, match=message):
        reps_of(with_pulses(recording, np.random.default_rng([0, row]))[0])
