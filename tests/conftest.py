import signal

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

# `pytest --hypothesis-profile=long` tries many more examples, and new ones each time.
settings.register_profile("long", max_examples=1000, deadline=None, suppress_health_check=list(HealthCheck))
settings.register_profile("quick", settings.get_profile("long"), max_examples=25, derandomize=True)
settings.load_profile("quick")


@pytest.fixture
def rng():
    return np.random.default_rng(2024)


@pytest.fixture(autouse=True, scope="session")
def ctrl_c():
    """A shell's background jobs ignore SIGINT, and some tests wait for it."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
