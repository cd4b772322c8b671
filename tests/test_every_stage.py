"""One battery, run over every stage that skimu exports."""

import pickle

import numpy as np
import pandas as pd
import pytest
import sklearn
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks, estimator_html_repr

import skimu
from skimu import Recording
from skimu.core import SignalStage, Stage
from skimu.datasets import make_running, make_squats

pytestmark = pytest.mark.filterwarnings("ignore::skimu.DataWarning")

CLASSES = [c for c in vars(skimu).values() if isinstance(c, type) and issubclass(c, Stage)]
SENSORS = ["lumbar", "right_thigh", "right_shank"]
SQUATS = make_squats(3, n_sets=1, n_reps=3, sensors=SENSORS, mounting_deg=0, random_state=1).sets
RUNS = make_running(2, duration_s=4, rate_hz=64, random_state=1).sets[:3]


@pytest.fixture(params=CLASSES, ids=lambda cls: cls.__name__)
def stage(request):
    return request.param()


@pytest.fixture
def X(stage):
    sets = RUNS if "Stride" in type(stage).__name__ else SQUATS
    if isinstance(stage, skimu.KneeProjectionAngle):
        sets = sets.assign(recording=sets["truth"])
    table = sets[["recording", "subject", "reps"]].iloc[[0, 1, 2, 0]]
    return table.assign(note=list("wxyz")).set_axis([7, 3, 3, 5])


def assert_same(one, other):
    if isinstance(one, pd.DataFrame):
        assert list(one.columns) == list(other.columns)
        one, other = one.to_numpy().ravel(), other.to_numpy().ravel()
    if isinstance(one, np.ndarray) and one.dtype != object:
        # NumPy 1's vectorised functions round by where an array lies in memory.
        np.testing.assert_allclose(one, other, rtol=1e-12, atol=1e-12)
    elif isinstance(one, Recording):
        assert (one.channels, one.rate_hz) == (other.channels, other.rate_hz)
        assert_same(one.data, other.data)
    elif isinstance(one, np.ndarray | list):
        for a, b in zip(one, other, strict=True):
            assert_same(a, b)
    else:
        assert one == other


@pytest.mark.parametrize(
    "check",
    [
        estimator_checks.check_parameters_default_constructible,
        estimator_checks.check_no_attributes_set_in_init,
        estimator_checks.check_get_params_invariance,
        estimator_checks.check_set_params,
        estimator_checks.check_estimator_cloneable,
        estimator_checks.check_estimator_repr,
        estimator_checks.check_mixin_order,
        estimator_checks.check_valid_tag_types,
    ],
)
def test_the_scikit_learn_checks_that_need_no_matrix(stage, check):
    check(type(stage).__name__, stage)


def test_a_row_in_a_row_out_and_the_input_is_untouched(stage, X):
    before, params = pickle.loads(pickle.dumps(X)), stage.get_params()
    out = stage.fit_transform(X)
    assert len(out) == len(X)
    assert_same(X, before)
    assert stage.get_params() == params
    if isinstance(out, pd.DataFrame):
        assert out.index.equals(X.index)
        assert list(stage.get_feature_names_out()) == list(out.columns)
        assert "recording" not in out or out["note"].tolist() == list("wxyz")


def test_a_row_does_not_depend_on_the_others(stage, X):
    with skimu.config_context(cache_mb=0):
        together, alone = stage.fit_transform(X), stage.transform(X.iloc[2:3])
    assert_same(getattr(together, "iloc", together)[2:3], alone)


def test_cache_threads_and_pickling_change_nothing(stage, X, cold_cache):
    with skimu.config_context(cache_mb=0):
        plain = clone(stage).fit_transform(X)
    stage.set_params(n_jobs=2).fit(X)
    for copy in (stage, stage, pickle.loads(pickle.dumps(stage))):
        assert_same(copy.transform(X), plain)
    assert len(pickle.dumps(stage)) < 5000  # it keeps no recordings


def test_every_input_form_gives_the_same_numbers(stage, X):
    if isinstance(stage, skimu.StrideFeatures):
        pytest.skip("It needs the reps column of a table.")
    first = X["recording"].iloc[0]
    n = min(recording.n_samples for recording in X["recording"])
    cube = np.stack([recording.data[:n].T for recording in X["recording"]])
    layout = {"rate_hz": first.rate_hz, "channels": list(first.channels)}
    recordings = [Recording(signals.T, **layout) for signals in cube]
    expected = clone(stage).fit_transform(skimu.make_trials(recordings))
    from_list = clone(stage).fit_transform(recordings)
    from_cube, from_arrays = (stage.set_params(**layout).fit_transform(x) for x in (cube, [*cube]))
    if isinstance(stage, SignalStage):
        assert from_list == expected["recording"].tolist()
        assert_same(from_cube, np.stack([recording.data.T for recording in from_list]))
        assert_same(from_arrays, list(from_cube))
        assert from_cube.flags.writeable
    else:
        assert_same(from_list, expected)
        for out in (from_cube, from_arrays):
            assert_same(out, expected if isinstance(out, pd.DataFrame) else np.asarray(expected))


@pytest.mark.parametrize("routing", [False, True])
def test_set_output_routing_and_html(stage, X, routing):
    plain = clone(stage).fit_transform(X)
    with sklearn.config_context(enable_metadata_routing=routing, transform_output="pandas"):
        pipeline = make_pipeline(stage).set_output(transform="pandas")
        assert_same(pipeline.fit(X).transform(X), plain)
    assert type(stage).__name__ in estimator_html_repr(pipeline)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda X: X.drop(columns="recording"), "no 'recording' column"),
        (lambda X: X.assign(stop_s=[1, 1, 1, 999]), "Row 5.*outside"),
        (lambda X: X.assign(recording=None), "Row 7.*Recording"),
        (lambda X: X[:0], "no rows"),
        (lambda X: np.zeros((5, 3)), r"\(n, channels, time\)"),
    ],
)
def test_bad_input_is_named(stage, X, spoil, message):
    with pytest.raises(ValueError, match=message):
        stage.fit_transform(spoil(X))


@pytest.mark.parametrize("n", [1, 2, 5, 40])
def test_tiny_recordings_work_or_get_a_clear_error(stage, X, n):
    first = X["recording"].iloc[0]
    tiny = Recording(first.data[:n], rate_hz=first.rate_hz, channels=first.channels)
    try:
        assert len(stage.fit_transform(skimu.make_trials([tiny], reps=[[]]))) == 1
    except ValueError as error:
        assert str(error).startswith("Row 0")
        assert any(word in str(error) for word in ("short", "standing", "movement"))
