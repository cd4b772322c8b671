import pytest

from skimu.core._cache import cache
from skimu.datasets import make_squats


@pytest.fixture(scope="session")
def squats():
    labels = ["acceptable", "bent_over"]
    return make_squats(3, n_sets=4, n_reps=4, labels=labels, random_state=0)


@pytest.fixture
def cold_cache():
    size = cache.max_bytes
    cache.resize(0)
    cache.resize(size)
    return cache
