import signal

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick", max_examples=40, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


@pytest.fixture
def rng():
    return np.random.default_rng(2024)


@pytest.fixture(autouse=True, scope="session")
def ctrl_c():
    """A shell's background jobs ignore SIGINT, and some tests wait for it."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
