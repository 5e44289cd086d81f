"""Questions for bit vectors and sequences."""

from typing import Any

import numpy as np

from ..bits.bit_sequence import BitSequence
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..bits.permutation import Permutation
from ..parentheses.parentheses import Parentheses
from ..parentheses.range_minimum import RangeMinimum
from ..sequences.wavelet_matrix import WaveletMatrix
from .draws import draw
from .report import ask, introduce, narrowest, show_space, shown, value_bits


def _ask_first(question: str, query: Any, *columns: Any) -> None:
    """`question` has a slot for each argument."""
    first = [int(column[0]) for column in columns]
    answer = query(*first)
    ask(question.format(*first), f"{answer:,}" if isinstance(answer, int) else shown(answer), query, *columns)


def _ranges(size: int) -> tuple[Any, Any]:
    starts, lasts = np.sort(draw(size), axis=0)
    return starts, lasts + 1


def ask_bits(bits: BitSequence, ones: str = "ones") -> None:
    introduce(bits)
    _ask_first(f"How many {ones} come before position {{:,}}?", bits.rank1, draw(len(bits))[0])
    if count := bits.rank1(len(bits)):
        _ask_first(f"Counting {ones} from 0, where is number {{:,}}?", bits.select1, draw(count)[1])
    show_space(bits, "a bit", 8, "an array of booleans")


def ask_parentheses(parentheses: Parentheses) -> None:
    introduce(parentheses)
    _ask_first("Which parenthesis matches the one at {:,}?", parentheses.match, draw(len(parentheses))[0])
    show_space(parentheses, "a parenthesis", narrowest(len(parentheses)), "an array of matches")


def ask_integers(values: PackedArray | EliasFano) -> None:
    introduce(values)
    _ask_first("What is the value at position {:,}?", values.access, draw(len(values))[0])
    count = 2**values.width if isinstance(values, PackedArray) else values[len(values) - 1] + 1
    show_space(values, "a value", narrowest(count), "a plain array")


def ask_permutation(permutation: Permutation) -> None:
    introduce(permutation)
    _ask_first("Where does {:,} go?", permutation.apply, draw(len(permutation))[0])
    _ask_first("What goes to {:,}?", permutation.inverse, draw(len(permutation))[1])
    show_space(permutation, "an element", 2 * narrowest(len(permutation)), "an array and its inverse")


def ask_range_minimum(minima: RangeMinimum) -> None:
    introduce(minima)
    _ask_first("Where is the least value in positions {:,}:{:,}?", minima.argmin, *_ranges(len(minima)))
    show_space(minima, "a value", narrowest(len(minima)), "an array of their ranks")


def ask_sequence(values: WaveletMatrix, value: str = "value") -> None:
    introduce(values)
    question = f"What is the median {value} in positions {{:,}}:{{:,}}?"
    _ask_first(question, lambda start, stop: values.range(start, stop).median(), *_ranges(len(values)))
    show_space(values, "a value", value_bits(values._values), "a plain array")
