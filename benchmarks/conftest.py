import json
import os
from pathlib import Path

import numpy as np
import pytest
from race import Race
from sweep import sweep

import bitgrove

QUICK_DIVISOR = 64
RESULTS = []


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="smaller inputs and fewer rounds")
    parser.addoption("--patience", type=float, help="the seconds that a curve's largest size may take")
    parser.addoption("--results", type=Path, help="where to write the figures, as JSON")


def pytest_configure(config):
    config.addinivalue_line("markers", "levels: the report times it on the portable kernels too")
    bitgrove.set_threads(1)


def pytest_terminal_summary(terminalreporter, config):
    if config.option.results:
        config.option.results.write_text(json.dumps(RESULTS))
        return
    for each in RESULTS:
        cells = each.get("cells") or {f"{each['query']}, {each['workload']}": each["name"] or "bitgrove"}
        time = [f"{1e9 * each['seconds']:,.1f} ns"] if "seconds" in each else []
        terminalreporter.write_line("; ".join([*map(": ".join, cells.items()), *time]))


def about(request):
    area = request.path.stem.removeprefix("test_")
    run = {"level": bitgrove.cpu_features(), "is_quick": request.config.option.quick}
    return {"area": area, "section": request.module.__doc__, **run}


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
            pytest.skip(f"set BITGROVE_DATA to a folder that holds {name}: benchmarks/method.md says where to get it")
        return path

    return find


@pytest.fixture
def race(request):
    """`race(query, workload, *columns, elements=)` starts a Race. It runs when the next starts, or the test ends."""
    entered = []

    def run():
        while entered:
            RESULTS.extend(about(request) | result for result in entered.pop().run())

    def start(*arguments, **options):
        run()
        entered.append(Race(request.config.option.quick, *arguments, **options))
        return entered[0]

    yield start
    run()


@pytest.fixture
def curve(request, rng):
    """`curve(family, title, make_case)` measures `make_case(rng, n)` at growing sizes. A family shares a picture."""
    is_quick = request.config.option.quick
    patience = request.config.option.patience or (1 if is_quick else 12)

    def draw(family, title, make_case):
        for point in sweep(make_case, rng, is_quick, patience):
            RESULTS.append(about(request) | point | {"family": family, "query": title, "workload": f"{point['n']:,}"})

    return draw


@pytest.fixture
def tabulate(request):
    """`tabulate(function)` runs it once. It gives a row of a table of its own, as a dict from heading to text."""
    return lambda function: RESULTS.append(about(request) | {"cells": function()})
