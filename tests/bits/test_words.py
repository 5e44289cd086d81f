import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from bitgrove import NONE, words


@given(st.integers(0, 2**64 - 1))
@example(0)
@example(2**64 - 1)
@example(2**63)
def test_queries_match_the_binary_digits(word):
    ones = [i for i in range(64) if word >> i & 1]
    assert words.popcount(word) == len(ones)
    assert words.rank(word, np.arange(65)).tolist() == [sum(i < stop for i in ones) for stop in range(65)]
    assert words.select(word, np.arange(70)).tolist() == ones + [NONE] * (70 - len(ones))


def test_lists_that_mix_small_and_huge_words_are_exact():
    assert words.popcount([1, 2**64 - 1, 2**63 + 1]).tolist() == [1, 64, 2]


@pytest.mark.parametrize("word", [-1, 2**64, [3, -1], np.array([-5], np.int8)])
def test_what_is_no_word_is_refused(word):
    with pytest.raises(ValueError, match="unsigned 64-bit"):
        words.popcount(word)


def test_a_stop_past_the_word_is_out_of_range():
    with pytest.raises(IndexError, match="65"):
        words.rank(1, 65)


def test_it_imports_as_a_module():
    from bitgrove.words import popcount

    assert popcount is words.popcount
