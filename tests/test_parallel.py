import os
import pickle
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import joblib
import pytest
from joblib.externals.loky.backend.reduction import dumps
from numpy.testing import assert_array_equal
from sklearn.model_selection import GridSearchCV
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline

import skimu
from skimu import FeatureExtractor, Filter
from skimu.core._cache import cache
from skimu.model_selection import LeaveOneSubjectOut


def search(squats, **settings):
    model = make_pipeline(Filter(), FeatureExtractor("range"), GaussianNB())
    grid = {"filter__cutoff_hz": [2, 3, 5, 8, 12, 15]}
    found = GridSearchCV(model, grid, cv=LeaveOneSubjectOut(), error_score="raise", **settings)
    return found.fit(squats.X, squats.y).cv_results_["mean_test_score"]


def filter_in_worker(recording):
    filtered = Filter(7).transform(recording)
    return os.getpid(), "_blocks" in vars(recording), cache.max_bytes, filtered, recording


def test_processes_give_the_serial_scores(squats):
    assert_array_equal(search(squats, n_jobs=2), search(squats))


def test_workers_get_references_and_keep_their_caches(squats):
    recording = squats.X["recording"][0]
    assert len(dumps(recording)) < len(pickle.dumps(recording)) / 50
    with skimu.config_context(cache_mb=77):
        results = joblib.Parallel(2)(joblib.delayed(filter_in_worker)(recording) for _ in range(8))
    pids, read_samples, bounds, filtered, returned = zip(*results, strict=True)
    assert sum(read_samples) == len(set(pids))
    assert set(bounds) == {77 * 2**20}
    assert set(filtered) == {Filter(7).transform(recording)}
    assert all(type(own) is skimu.Recording and own == recording for own in returned)


def test_a_dask_cluster_gives_the_serial_scores_though_a_worker_is_killed(squats):
    distributed = pytest.importorskip("distributed")
    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=2, **settings) as cluster,
        cluster.get_client() as client,
    ):
        victim, killed = next(iter(client.run(os.getpid).values())), threading.Event()

        class Killer(distributed.SchedulerPlugin):
            def transition(self, key, start, finish, *args, **kwargs):
                if (start, finish) == ("processing", "memory") and not killed.is_set():
                    killed.set()
                    os.kill(victim, 9)

        cluster.scheduler.add_plugin(Killer())
        with joblib.parallel_config("dask"):
            scores = search(squats, n_jobs=-1)
        assert killed.is_set()
    assert_array_equal(scores, search(squats))


def test_it_works_with_nowhere_to_keep_compiled_code(tmp_path):
    # Root may write anywhere, so a file stands where each cache folder would be.
    shutil.copytree(
        Path(skimu.__file__).parent,
        tmp_path / "skimu",
        ignore=shutil.ignore_patterns("__pycache__"),
    )
    for package in (tmp_path / "skimu").rglob("__init__.py"):
        package.with_name("__pycache__").touch()
    nowhere = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], os.devnull)
    code = "import skimu as s; one = s.Recording([0, 2], rate_hz=1); "
    code += "print(s.__file__, s.TimeNormalizer(3).transform(one))"
    output = subprocess.check_output(
        [sys.executable, "-c", code], cwd=tmp_path, env=os.environ | nowhere, text=True
    )
    assert output.split(maxsplit=1) == [str(tmp_path / "skimu" / "__init__.py"), "[[[0. 1. 2.]]]\n"]
