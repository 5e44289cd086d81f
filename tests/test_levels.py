"""The suite runs on the best kernels that the machine has, and here once more on each of the others."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from bitgrove.core import cpu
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


def test_a_build_without_this_level_says_so(monkeypatch):
    monkeypatch.delenv("BITGROVE_CPU", raising=False)
    monkeypatch.setattr(cpu, "cpu_levels", lambda: ["portable", "plain"])
    monkeypatch.setattr(cpu, "_built_levels", lambda: ["avx2"])
    with pytest.raises(ImportError, match=r"level is portable, and bitgrove was built only for avx2.*BITGROVE_LEVELS"):
        cpu._chosen_level()
    monkeypatch.setattr(cpu, "_built_levels", lambda: ["plain"])
    with pytest.warns(UserWarning, match="only for plain, which is slower"):
        assert cpu._chosen_level() == "plain"


@pytest.mark.skipif("BITGROVE_CPU" in os.environ, reason="one level was asked for")
@pytest.mark.parametrize("level", available_levels()[1:])
def test_the_suite_passes_on(level):
    # The readers are built only once.
    options = ["-q", "-x", "-n", "0", "-p", "no:cacheprovider", "-m", "not plain_python", "--ignore=tests/io"]
    result = python("-m", "pytest", *options, level=level)
    assert result.returncode == 0, result.stdout[-5000:]
