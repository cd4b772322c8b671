"""Counts and contacts that cannot be trusted say so."""

import numpy as np
import pytest

from benchmarks.data import load
from benchmarks.perturbations import CHANGES, count, joined
from skimu import DataWarning, RepSegmenter, StrideFeatures, StrideSegmenter, make_trials
from skimu.datasets import make_running, make_squats

from ..sessions import gait, hinge, reps_of, session, squats, standing, waves

SQUATS = make_squats(1, n_sets=1, n_reps=6, random_state=0).sets["recording"][0]


def test_what_is_left_out_is_reported():
    with pytest.warns(DataWarning, match=r"from 1[56].\d to 1[89].\d s, in the middle of a set"):
        assert len(reps_of(waves((3, 5, 80, 0), (1, 3, 60, 1), (3, 5, 80, 0)))) == 10
    with pytest.warns(DataWarning, match=r"from 1[56].\d to 1[89].\d s is counted, though"):
        assert len(reps_of(waves((3, 5, 80, 0), (3, 1, 80, 1), (3, 5, 80, 0)))) == 11
    with pytest.warns(DataWarning, match="5 like movements from 29 to 34 s are not counted"):
        assert len(reps_of(waves((3, 6, 80, 0), (10, 1, 0, 0), (1, 5, 8, 1)))) == 6
    with pytest.warns(DataWarning, match="half a repetition"):
        assert len(reps_of(waves((4, 1, 80, 0)).crop(0, 2.9))) == 1


def test_a_set_that_goes_on_in_another_way():
    with pytest.warns(DataWarning, match="next to the set, is not counted"):
        assert len(reps_of(waves((3, 6, 80, 0), (4, 1, 80, 1), (1.5, 1, -60, 1)))) == 6


def test_steps_that_are_counted():
    reps = [(80, 3, 0, 0)] * 5 + [(80, 3, 0, 8)] + [(80, 0.8, 0, 0)] * 12
    with pytest.warns(DataWarning, match="12 movements from 29 to 3[89] s .* as quick as walking"):
        assert len(reps_of(hinge(reps, "*_gyr_*")[0])) == 18


def test_a_movement_too_faint_to_count():
    with pytest.warns(DataWarning, match="a faint movement repeats"):
        assert len(reps_of(waves((4, 10, 2.5, 0)))) == 0


def test_a_set_that_hardly_moves_the_sensor():
    with pytest.warns(DataWarning, match="hardly move in the repetitions from 1 to 3[01] s"):
        assert len(reps_of(waves((3, 10, 4.5, 0)))) == 10


def test_a_faint_set_beside_a_clear_one():
    with pytest.warns(DataWarning, match=r"10 like movements from 43 to 73 s are not counted"):
        assert len(reps_of(waves((3, 10, 80, 0), (12, 1, 0, 0), (3, 10, 2, 1)))) == 10
    arm, phase = waves((3, 10, 80, 0), (42, 1, 0, 0)), np.linspace(0, 20 * np.pi, 1500)
    data = arm.data.copy()
    data[-1550:-50, :2] += 0.2 * np.column_stack([np.sin(phase), np.cos(phase)])  # small circles
    with pytest.warns(DataWarning, match=r"repeats between 3\d and 7\d s, but is too faint"):
        assert len(reps_of(arm.replace(data))) == 10


def test_one_repetition_far_longer_than_the_rest():
    pieces = (
        squats([2.5] * 4, rest=0.1),
        squats([2.5], hold=20, rest=0.1),
        squats([2.5] * 4, rest=0.1),
    )
    with pytest.warns(DataWarning, match=r"from 1[01].\d to 3[23].\d s is counted, though"):
        assert len(reps_of(session(*pieces)[0])) == 9


def test_a_short_set_that_is_left_out():
    with pytest.warns(DataWarning, match="2 like movements from 3[01] to 3[67] s are not counted"):
        assert len(reps_of(waves((3, 6, 80, 0), (12, 1, 0, 0), (3, 2, 80, 1)))) == 6


@pytest.mark.parametrize("sensors", [["right_shank"], ["lumbar", "right_thigh", "right_shank"]])
def test_running_does_not_outweigh_a_short_set(sensors):
    run = gait(20, "running")
    assert count(session(run, squats([2.5] * 3), run, sensors=sensors)[0])[0] == 3


def test_a_clipped_shank_gyroscope():
    run = make_running(1, random_state=0).sets["recording"][0]
    with pytest.warns(DataWarning, match="clipped at 250°/s"):
        StrideSegmenter().transform(CHANGES["clipping"](run.select("*_gyr_*"), None))


def test_a_sound_set_hides_no_fault_of_another():
    sets = load("wrist_counts")["recording"]
    with pytest.warns(
        DataWarning, match=r"From \d to 2\d s: Each of the . repetitions has two like"
    ):
        reps_of(joined(sets[300], sets[301], np.random.default_rng(0)))


def test_a_sensor_that_freezes_but_not_one_without_noise():
    recording, _ = session(squats([2.5] * 8), sensors=["right_thigh"])
    data, half = recording.data.copy(), recording.n_samples // 2
    data[half:] = data[half]
    with pytest.warns(DataWarning, match=r"right_thigh_acc.* stop changing from 11\.\d to 2"):
        assert len(reps_of(recording.replace(data))) == 4
    assert len(reps_of(waves((3, 4, 80, 0), (10, 1, 0, 0), (3, 4, 80, 0)))) == 8


@pytest.mark.parametrize(
    ("row", "change", "message"),
    [(155, "0.7 times the tempo", "two like halves"), (373, "200 Hz", "in shape and length")],
)
def test_real_lunges_that_are_miscounted(row, change, message):
    lunges = CHANGES[change](load("wrist_counts")["recording"][row], None)
    with pytest.warns(DataWarning, match=message):
        assert RepSegmenter().rep_table(lunges)["confidence"].max() <= 0.6


def test_a_tempo_beyond_the_range():
    with pytest.warns(DataWarning, match="many quicker ones"):
        table = RepSegmenter().rep_table(waves((0.3, 14, 70, 1)))
    assert table["confidence"].max() <= 0.6


def test_marks_given_twice_or_as_text():
    for marks, message in [
        ([(1, 3), (1.1, 3)], "overlaps the one before"),
        ("[[1, 3]]", "json.loads"),
    ]:
        with pytest.raises(ValueError, match=message):
            RepSegmenter(marks="mine").transform(make_trials([SQUATS], mine=[marks]))


def test_legs_out_of_step():
    run = make_running(1, sensors=["left_shank", "right_shank"], random_state=0).sets["recording"][
        0
    ]
    late = np.where(
        np.char.startswith(run.channels, "left"),
        np.roll(run.data, round(0.15 * run.rate_hz), axis=0),
        run.data,
    )
    with pytest.warns(DataWarning, match="clocks may differ"):
        strides = StrideSegmenter().transform(run.replace(late))
    with pytest.warns(DataWarning, match="feet differ"):
        StrideFeatures().fit_transform(strides)


def test_what_is_not_gait_or_not_a_trunk():
    walk = make_running(1, gait="walking", random_state=0).sets["recording"][0]
    with pytest.warns(DataWarning, match="slower than almost any walk"):
        StrideSegmenter().transform(walk.replace(rate_hz=0.55 * walk.rate_hz))
    run = make_running(1, sensors=["lumbar"], random_state=0).sets["recording"][0]
    with pytest.warns(DataWarning, match="lacks gravity"):
        StrideSegmenter(location="trunk").transform(run.replace(run.data - run.data.mean(axis=0)))
    with pytest.raises(ValueError, match="location='trunk'"):
        StrideSegmenter().transform(run)
    with pytest.warns(DataWarning, match="its name says it is not on"):
        StrideSegmenter("lumbar").transform(run)


def test_a_hint_drops_no_clear_repetition():
    for recording in load("squat_technique").query("label == 'partial'")["recording"][:4]:
        with pytest.warns(DataWarning, match="10 repetitions were found, where 8"):
            assert len(reps_of(recording, expected_count=8)) == 10


@pytest.mark.parametrize(("done", "given"), [("walking", "running"), ("running", "walking")])
def test_the_wrong_gait(done, given):
    runs = make_running(1, gait=done, random_state=0).sets
    with pytest.warns(DataWarning) as caught:
        StrideSegmenter(location="trunk", gait=given).transform(runs)
    assert f"do not look like {given}" in str(caught[0].message)


def test_a_shank_that_freezes():
    run = make_running(1, random_state=0).sets["recording"][0]
    data, left = run.data.copy(), np.char.startswith(run.channels, "left")
    data[len(data) // 2 :, left] = 0
    with pytest.warns(DataWarning, match="left_shank_gyr stop changing from 5.0"):
        StrideSegmenter().transform(run.replace(data))


def test_real_squats_are_no_strides():
    squats = load("squat_technique").query("label == 'excessive_lean'")
    with pytest.warns(DataWarning) as caught:
        StrideSegmenter(location="trunk").transform(squats)
    assert any("The trunk bends" in str(one.message) for one in caught)


@pytest.mark.parametrize("location", ["trunk", "shank"])
def test_a_walk_lowers_the_flight_time_of_a_run(location):
    walk, run = (
        make_running(1, gait=gait, duration_s=30, rate_hz=100, mounting_deg=0, random_state=0).sets[
            "recording"
        ][0]
        for gait in ("walking", "running")
    )
    strides = StrideSegmenter(location=location).transform(
        [run, run.replace(np.vstack([walk.data, run.data]))]
    )
    alone, mixed = StrideFeatures().fit_transform(strides)["flight_time_s"]
    share = len(strides["reps"][0]) / len(strides["reps"][1])
    assert mixed == pytest.approx(share * alone, rel=0.2)


def test_fidgeting_that_is_counted():
    fidgets = [(22, 2, 0, 0.5), (45, 4.5, 0, 1), (15, 2.8, 0, 0.2), (30, 1.8, 0, 5)]
    a_set = [(80, 3, 0, 0.3)] * 7 + [(80, 3, 0, 5)]
    with pytest.warns(DataWarning, match=r"irregular movements from 34 to 47 s are counted"):
        assert len(reps_of(hinge(a_set + fidgets + a_set)[0])) > 17


def test_partial_repetitions_under_min_size():
    arm = waves((3, 4, 90, 0), (3, 3, 48, 0), (3, 4, 90, 0))
    assert len(reps_of(arm)) == 11
    with pytest.warns(DataWarning, match="3 like movements from 13 to 22 s are not counted"):
        assert len(reps_of(arm, min_size=0.8)) == 8


def test_a_hint_is_not_met_with_strides_in_silence():
    pieces = standing(2), gait(7), squats([2.2] * 8, rest=2)
    recording, _ = session(*pieces, sensors=["right_shank"], quantities=["acc"])
    with pytest.warns(DataWarning, match="is met only with . movements from . to . s"):
        assert len(reps_of(recording, expected_count=14)) == 14


def test_real_jumping_jacks_that_are_taken_for_walking():
    lunges, jacks = load("wrist_counts")["recording"][44:46]
    with pytest.warns(DataWarning, match="10 quick, regular movements from 64 to 74 s"):
        assert len(reps_of(joined(lunges, jacks, np.random.default_rng(0)))) == 10
