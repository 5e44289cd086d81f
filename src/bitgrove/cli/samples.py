"""Data for the tour that every machine has or can make."""

import ast
import math
import sysconfig
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..core.types import BoolArray, IntArray


class SyntaxForest:
    """The syntax trees of some modules under one root, as columns in preorder."""

    def __init__(self, nodes: int) -> None:
        self.parents, self.kinds, self.spans = [-1], ["Library"], [0]
        self._places = [("", 0)]
        self.modules = 0
        for path in _python_files():
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore")
                    text = path.read_bytes()
                    self._add(path.name, ast.parse(text), text.count(b"\n"))
            except (OSError, SyntaxError, ValueError):
                continue
            if len(self.parents) >= nodes:
                break

    def _add(self, file: str, module: ast.Module, lines: int) -> None:
        self.modules += 1
        self.spans[0] += lines
        pending: list[tuple[ast.AST, int]] = [(module, 0)]
        while pending:
            node, parent = pending.pop()
            if isinstance(node, ast.expr_context | ast.operator | ast.cmpop | ast.boolop | ast.unaryop):
                continue
            first = getattr(node, "lineno", 1 if node is module else self._places[parent][1])
            pending.extend((child, len(self.parents)) for child in reversed(list(ast.iter_child_nodes(node))))
            self.parents.append(parent)
            self.kinds.append(type(node).__name__)
            self.spans.append(getattr(node, "end_lineno", lines if node is module else first) - first + 1)
            self._places.append((file, first))

    def name(self, v: int) -> str:
        return "the {} at {}:{}".format(self.kinds[v], *self._places[v]) if v else "the root"


def _python_files() -> Iterator[Path]:
    """Where the standard library is installed without its sources, NumPy's serve."""
    yield from sorted(Path(sysconfig.get_path("stdlib")).glob("[a-z]*.py"))
    yield from sorted(Path(np.__file__).parent.rglob("*.py"))


def rho_map(modulus: int) -> IntArray:
    """Pollard's x^2 + 1."""
    x = np.arange(modulus, dtype=np.int64)
    return (x * x + 1) % modulus


def simulated_reads(count: int, genome: int) -> tuple[IntArray, IntArray]:
    """Starts and ends, in order, of reads of 100 to 300 bases that fall evenly."""
    rng = np.random.default_rng(1)
    starts = np.sort(rng.integers(0, genome, count))
    ends = starts + rng.integers(100, 301, count)
    order = np.lexsort((ends, starts))
    return starts[order], ends[order]


def prime_sieve(stop: int) -> BoolArray:
    is_prime = np.ones(stop, bool)
    is_prime[:2] = False
    for p in range(2, math.isqrt(stop) + 1):
        if is_prime[p]:
            is_prime[p * p :: p] = False
    return is_prime
