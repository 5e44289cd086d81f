"""Every example in the README, the manual and the docstrings runs as written."""

import doctest
import importlib
import pkgutil
import re
from pathlib import Path

import numpy as np
import pytest

import bitgrove

PROJECT = Path(__file__).parents[1]
PAGES = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/*.md"))]
MODULES = [
    module.name
    for module in pkgutil.walk_packages(bitgrove.__path__, "bitgrove.")
    if not module.name.rpartition(".")[2].startswith("_")
]
OPTIONS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


class Checker(doctest.OutputChecker):
    def check_output(self, want, got, options):
        # In a column of text, pandas 2 shows a null as None, and pandas 3 as NaN.
        return any(super(Checker, self).check_output(want, each, options) for each in (got, got.replace("None", "NaN")))


def run(text, name, names):
    failures = []
    test = doctest.DocTestParser().get_doctest(text, names, name, name, 0)
    doctest.DocTestRunner(Checker(), verbose=False, optionflags=OPTIONS).run(test, out=failures.append)
    assert not failures, "".join(failures)


@pytest.fixture
def names(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    return {"np": np, "bitgrove": bitgrove} | {name: getattr(bitgrove, name) for name in bitgrove.__all__}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, names):
    text = page.read_text(encoding="utf-8")
    assert "```python" not in text, "write examples as pycon, so that they run"
    run("\n".join(re.findall(r"```pycon\n(.*?)```", text, re.DOTALL)), page.name, names)


@pytest.mark.parametrize("name", MODULES)
def test_docstrings(name, names):
    module = importlib.import_module(name)
    for found in doctest.DocTestFinder().find(module):
        run(found.docstring, found.name, names | vars(module))
