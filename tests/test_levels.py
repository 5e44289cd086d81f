"""The suite runs on the best kernels that the machine has, and here once more on each of the others."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from bitgrove.core.cpu import available_levels

pytestmark = pytest.mark.plain_python


def python(*arguments, level):
    environment = os.environ | {"BITGROVE_CPU": level}
    project = Path(__file__).parents[1]
    return subprocess.run([sys.executable, *arguments], env=environment, cwd=project, capture_output=True, text=True)


@pytest.mark.parametrize("level", available_levels())
def test_a_level_can_be_forced(level):
    assert python("-c", "import bitgrove; print(bitgrove.cpu_features())", level=level).stdout.strip() == level


def test_an_unknown_level_is_refused():
    assert "this machine has only" in python("-c", "import bitgrove", level="sse1").stderr


@pytest.mark.skipif("BITGROVE_CPU" in os.environ, reason="one level was asked for")
@pytest.mark.parametrize("level", available_levels()[1:])
def test_the_suite_passes_on(level):
    # The readers are built only once.
    options = ["-q", "-x", "-p", "no:cacheprovider", "-m", "not plain_python", "--ignore=tests/io"]
    result = python("-m", "pytest", *options, level=level)
    assert result.returncode == 0, result.stdout[-5000:]
