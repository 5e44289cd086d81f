import copy
import functools
import os
from pathlib import Path

import numpy as np
import pytest
from race import Race

import bitgrove

QUICK_DIVISOR = 64


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="smaller inputs and fewer rounds")


def pytest_configure(config):
    config.addinivalue_line("markers", "levels: the report times it on the portable kernels too")
    bitgrove.set_threads(1)


def about(request):
    return {"section": request.module.__doc__, "level": bitgrove.cpu_features()}


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture(scope="session")
def size(request):
    """`size(n)` is n, or much less in a quick run."""
    return lambda n: max(n // QUICK_DIVISOR, min(n, 1000)) if request.config.option.quick else n


@pytest.fixture(scope="session")
def data():
    """`data(name)` is the path of a real file under $BITGROVE_DATA. Without the file the test is skipped."""

    def find(name):
        path = Path(os.environ.get("BITGROVE_DATA", "data"), name)
        if not path.exists():
            pytest.skip(f"set BITGROVE_DATA to a folder that holds {name}")
        return path

    return find


@pytest.fixture
def race(benchmark, request):
    """`race(query, workload, *columns, elements=)` starts a Race. A test may hold several."""
    # The benchmark fixture times one function, so each contender after the first gets a copy of it.
    blank, unused = copy.copy(benchmark), [benchmark]

    def timers(row, name):
        timer = unused.pop() if unused else copy.copy(blank)
        timer.name, timer.group = name, f"{row['query']}: {row['workload']}"
        timer.fullname = f"{request.node.nodeid}::{timer.group}::{name}"
        timer.extra_info = about(request)
        return timer

    return functools.partial(Race, timers, request.config.option.quick)


@pytest.fixture
def tabulate(benchmark, request):
    """`tabulate(function)` runs it once. It gives a row of a table of its own, as a dict from heading to text."""

    def run(function):
        cells = benchmark.pedantic(function)
        benchmark.extra_info.update(about(request), cells=cells)

    return run
