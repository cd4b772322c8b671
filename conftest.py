"""Settings shared by the tests and the docstring examples."""

import sys

import matplotlib
import pytest
from hypothesis import settings

from benchmarks.data import NoData

matplotlib.use("Agg")
settings.register_profile("quick", max_examples=25, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    try:
        return (yield)
    except NoData as reason:
        pytest.skip(str(reason))
    finally:
        if pyplot := sys.modules.get("matplotlib.pyplot"):
            pyplot.close("all")
