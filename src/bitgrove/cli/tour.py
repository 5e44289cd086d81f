"""The three oracles and then the structures under them, on data that needs no download."""

import numpy as np

from ..bits.bitvector import BitVector
from ..colored.colored_tree import ColoredTree
from ..colored.dynamic_colored_tree import DynamicColoredTree
from ..core.types import Layout
from ..functions.functional_graph import FunctionalGraph
from ..intervals.interval_graph import IntervalGraph
from ..labeled.labeled_tree import LabeledTree
from ..sequences.wavelet_matrix import WaveletMatrix
from ..trees.tree import Tree
from ..weighted.weighted_tree import WeightedTree
from . import samples
from .bit_questions import ask_bits, ask_sequence
from .graph_questions import ask_function, ask_intervals
from .report import heading, say
from .tree_questions import ask_colored, ask_labeled, ask_tree, ask_weighted

NODES, MODULUS, READS, NUMBERS = 100_000, 1_000_003, 1_000_000, 10_000_000
_BASES_A_READ = 25


def take_tour(layout: Layout) -> None:
    say("bitgrove answers three kinds of question from a compact index: about paths in a function, about")
    say("distances between overlapping intervals, and about trees with colors, labels or weights.")

    heading("1. Paths in a function")
    say(f"Pollard's rho map: x goes to x * x + 1 modulo {MODULUS:,}, with the label x modulo 1,000.")
    ask_function(FunctionalGraph(samples.rho_map(MODULUS), np.arange(MODULUS) % 1000, layout), "x = {}".format)

    heading("2. Distances between intervals")
    say(f"Simulated reads of 100 to 300 bases, on a genome of {_BASES_A_READ * READS:,}.")
    starts, ends = samples.simulated_reads(READS, _BASES_A_READ * READS)
    ask_intervals(IntervalGraph(starts, ends, layout=layout), lambda v: f"read {starts[v]}-{ends[v]}")

    _syntax_trees(layout)

    heading("Underneath: bit vectors and sequences")
    say(f"The primes below {NUMBERS:,}.")
    is_prime = samples.prime_sieve(NUMBERS)
    ask_bits(BitVector(is_prime), "primes")
    ask_sequence(WaveletMatrix(np.diff(np.flatnonzero(is_prime)), layout), "gap between primes")
    say()
    say("Now try a file of your own: python -m bitgrove FILE (--help lists the kinds)")


def _syntax_trees(layout: Layout) -> None:
    forest = samples.SyntaxForest(NODES)
    heading("3. Trees with colors, labels and weights")
    say(f"The syntax trees of {forest.modules} Python modules on this machine.")
    tree, kinds = Tree.from_parents(forest.parents), np.array(forest.kinds)
    ask_colored(ColoredTree(tree, kinds), forest.name, "Raise", "raise statement")
    returns = np.flatnonzero(kinds == "Return")
    breakpoints = DynamicColoredTree.from_pairs(tree, returns, np.full(len(returns), "breakpoint"))
    ask_colored(breakpoints, forest.name, "breakpoint", "breakpoint")
    ask_labeled(LabeledTree(tree, kinds, layout), forest.name, "FunctionDef")
    ask_weighted(WeightedTree(tree, forest.spans, layout), forest.name, "length in lines")
    ask_tree(Tree.from_parents(forest.parents), forest.name)
