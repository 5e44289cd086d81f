import subprocess
import sys

import pytest

pytestmark = pytest.mark.plain_python

USER = """
import numpy as np
from numpy.typing import NDArray
from typing_extensions import assert_type

import bitgrove as bg

tree, nodes = bg.Tree.from_parents([-1, 0]), np.arange(2)
assert_type(tree.parent(1), int)
assert_type(tree.lca(np.int64(0), v=1), int)
assert_type(tree.rank(1, "post"), int)
assert_type(tree.is_leaf(1), bool)
assert_type(tree.distance(0, 1), float)
assert_type(tree.parent(nodes), NDArray[np.int64])
assert_type(tree.lca(0, [0, 1]), NDArray[np.int64])
assert_type(tree.is_leaf(nodes), NDArray[np.bool_])
assert_type(tree.children(nodes), bg.Ragged)
assert_type(bg.BitVector([1]).rank1(1), int)
assert_type(bg.IntervalGraph([0], [1]).distance(0, 0), int)
assert_type(bg.FunctionalGraph([0]).power(nodes, 5), NDArray[np.int64])
assert_type(bg.words.popcount(5), int)
"""


def test_a_users_mypy_tells_scalars_from_arrays(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "user.py").write_text(USER)
    command = [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", "user.py"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout
