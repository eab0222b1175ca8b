import os
import signal

import pytest
from hypothesis import HealthCheck, settings

# The same examples on every run, and no deadlines: the first call of a test may compile the search.
settings.register_profile(
    "repeatable", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.register_profile(
    "thorough", settings.get_profile("repeatable"), derandomize=False, max_examples=2000
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "repeatable"))

# A background job ignores Ctrl-C, and the tests that press it would wait for ever.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def _home_for_shared_fixtures(tmp_path_factory):
    """No test touches the user's saved days. Compiled code is cached elsewhere, and stays shared."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("VOLTPLAN_HOME", str(tmp_path_factory.mktemp("home")))
        yield


@pytest.fixture(autouse=True)
def _home_for_each_test(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("VOLTPLAN_HOME", str(tmp_path_factory.mktemp("home")))
        yield
