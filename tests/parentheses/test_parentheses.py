import numpy as np
import pytest
from models.shapes import random_walk

from bitgrove import NONE, BitVector, Parentheses


def walks(rng, pairs):
    yield random_walk(rng, pairs)
    yield np.repeat([True, False], pairs)
    yield np.tile([True, False], pairs)
    yield np.concatenate([random_walk(rng, part) for part in (pairs // 2, pairs - pairs // 2)])


def check(bits, positions, rng):
    held, excess = Parentheses(bits), np.cumsum(np.where(bits, 1, -1))
    partner, outer, stack = {}, {}, [NONE]
    for i, bit in enumerate(bits.tolist()):
        if bit:
            stack.append(i)
        else:
            start = stack.pop()
            partner[start], partner[i], outer[start], outer[i] = i, start, stack[-1], stack[-1]
    everywhere = np.arange(len(bits))
    assert np.array_equal(held.access(everywhere), bits)
    assert np.array_equal(held.rank(np.arange(len(bits) + 1)), np.append(0, bits.cumsum()))
    assert held.select([*range(len(bits) // 2 + 1), 2**63 - 1]).tolist() == [*np.flatnonzero(bits), NONE, NONE]
    assert np.array_equal(held.excess(everywhere), excess)
    assert held.match(everywhere).tolist() == [partner[i] for i in range(len(bits))]
    assert held.enclose(everywhere).tolist() == [outer[i] for i in range(len(bits))]

    deltas = (rng.normal(size=len(positions)) * rng.choice([1, 10, excess.max(initial=0)], len(positions))).astype(int)
    hits = [np.flatnonzero(excess == excess[i] + delta) for i, delta in zip(positions, deltas, strict=True)]
    pairs = list(zip(positions, hits, strict=True))
    assert held.forward_search(positions, deltas).tolist() == [[*at[at > i][:1], NONE][0] for i, at in pairs]
    assert held.backward_search(positions, deltas).tolist() == [[NONE, *at[at < i][-1:]][-1] for i, at in pairs]

    stops = np.minimum(
        positions + (2 ** rng.uniform(-1, np.log2(len(bits) + 2), len(positions))).astype(int), len(bits)
    )
    spans = list(zip(positions, stops, strict=True))
    for ask, pick in ((held.argmin_excess, np.argmin), (held.argmax_excess, np.argmax)):
        assert ask(positions, stops).tolist() == [a + pick(excess[a:b]) if a < b else NONE for a, b in spans]


@pytest.mark.parametrize("pairs", [0, 1, 2, 8, 31, 32, 127, 128, 129, 256])
def test_every_position_of_short_sequences(rng, pairs):
    for bits in walks(rng, pairs):
        check(bits, np.arange(2 * pairs), rng)


@pytest.mark.parametrize("pairs", [2048, 32768, 170_001])
def test_every_level_of_the_tree(rng, pairs):
    for bits in walks(rng, pairs):
        check(bits, np.append(rng.integers(0, 2 * pairs, 300), [0, 2 * pairs - 1]), rng)


def test_huge_deltas_find_nothing():
    held = Parentheses("(())")
    for delta in (2**63 - 1, -(2**63), 2**80, -(2**80)):
        assert held.forward_search(1, delta) == held.backward_search(2, delta) == NONE


def test_constructors_agree():
    for held in (
        Parentheses("(())()"),
        Parentheses(BitVector([1, 1, 0, 0, 1, 0])),
        Parentheses.from_chunks(iter([[1], [], [1, 0, 0], np.array([True, False])])),
        Parentheses.from_packed(b"\xd3", 6),
    ):
        assert held.to_packed().tolist() == [0b010011]


@pytest.mark.parametrize(("text", "words"), [("())(", "position 2"), ("(()", "1 never close"), ("(é)", "character 1")])
def test_unbalanced_text_is_refused(text, words):
    with pytest.raises(ValueError, match=words):
        Parentheses(text)


def test_an_error_in_chunks_names_its_place_in_the_whole():
    with pytest.raises(ValueError, match="position 4"):
        Parentheses.from_chunks(iter([[1, 0, 1], [0, 0, 1]]))
