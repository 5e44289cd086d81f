import io
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bitgrove as bg
from bitgrove.columns import _names
from bitgrove.columns.integers import Ascending, Integers
from bitgrove.columns.names import Names
from bitgrove.columns.utf8 import Utf8

DIGITS = re.compile(r"0|-?[1-9][0-9]{0,18}")


def first_positions(values, keys):
    first = {}
    for position, value in enumerate(values):
        first.setdefault(value, position)
    digits = {str(key): place for key, place in first.items() if type(key) is int and abs(key) < 2**64}
    numbers = {int(key): place for key, place in first.items() if isinstance(key, str) and DIGITS.fullmatch(key)}
    return [(digits | numbers | first).get(key, -1) for key in keys]


def check(values, others=()):
    keys, every = [*values, *others], np.arange(len(values))
    expected = first_positions(values, keys)
    for layout in ("fast", "compact"):
        names = Names.from_values(values, layout=layout)
        assert names.at(every).tolist() == [names.at(p) for p in every.tolist()] == values
        assert names.find(keys).tolist() == [names.find(key) for key in keys] == expected
        assert names.firsts().tolist() == expected[: len(values)]


TEXT = st.text(st.characters(exclude_categories=()), max_size=20)
NUMBERS = st.integers(-(2**65), 2**65) | st.floats(allow_nan=False)


@given(st.lists(TEXT, min_size=1), st.lists(TEXT | NUMBERS))
def test_text(values, others):
    check(values, others)


@given(st.lists(st.integers(-(2**63), 2**63 - 1) | st.integers(0, 9), min_size=1), st.lists(NUMBERS | TEXT))
def test_integers(values, others):
    check(values, others)


@given(st.lists(NUMBERS | st.tuples(NUMBERS, TEXT) | st.tuples(st.tuples(TEXT)), min_size=1), st.lists(TEXT))
def test_other_keys(values, others):
    check(values, others)


@pytest.mark.parametrize("size", [1, 2, 255, 256, 257, 3000])
@pytest.mark.parametrize("spread", [1, 2, 1000])
def test_dense_sparse_and_repeated(size, spread):
    rng = np.random.default_rng(size)
    values = (rng.integers(0, size * spread, size) - 7).tolist()
    check(values, range(-20, size))
    check([f"taxon {value}" for value in values], ["taxon", ""])


def test_unsigned_keys_do_not_wrap():
    names = Names.from_values(np.array([2**64 - 1, 5, 2**63], np.uint64))
    assert names.at(0) == 2**64 - 1
    assert names.find(np.array([-1, 5, -(2**63)])).tolist() == [-1, 1, -1]
    assert names.find([2**64 - 1, -1, 2**64]).tolist() == [0, -1, -1]
    assert Names.from_values([-1, 0]).find(np.array([2**64 - 1], np.uint64)).tolist() == [-1]


@pytest.mark.parametrize("dtype", ["u1", "i4", ">i8", "u8", "f4", "f8", object])
def test_keys_of_any_type_and_shape(dtype):
    keys = np.array([[9, 3], [4, 70]]).astype(dtype).T
    assert Names.from_values([70, 3, 9]).find(keys).tolist() == [[2, -1], [1, 0]]


def test_fractions_and_nan_find_no_integer():
    assert Names.from_values([0, 1]).find(np.array([0.5, np.nan, np.inf, 1])).tolist() == [-1, -1, -1, 1]


@pytest.mark.parametrize("container", [list, tuple, np.array, pd.Series, pd.Categorical, pd.Index])
def test_containers(container):
    names = Names.from_values(container(["b", "é", "a"]), np.array([2, 0, 1]))
    assert names.at(np.arange(3)).tolist() == ["a", "b", "é"]
    assert names.find(container(["é", "x"])).tolist() == [2, -1]
    assert names.find([]).tolist() == []


def test_missing_text_is_empty():
    assert Names.from_values(["a", None, np.nan, pd.NA]).at(np.arange(4)).tolist() == ["a", "", "", ""]


def test_other_objects_are_known_by_their_text():
    names = Names.from_values([frozenset([1]), b"x"])
    assert (names.at(0), names.find(frozenset([1])), names.find(b"x")) == ("frozenset({1})", 0, 1)
    with pytest.raises(TypeError, match="hashable"):
        Names.from_values([[1], [2]])


def test_defaults():
    positions = np.array([[1, -1]])
    assert Names.from_values([4, 5]).at(positions, 0).tolist() == [[5, 0]]
    assert Names.from_values([4, 5]).at(positions, "none").tolist() == [[5, "none"]]
    assert Names.from_values(["a", "b"]).at(positions, (0, 0)).tolist() == [["b", (0, 0)]]
    assert Names.from_values(["a"]).at(-1, "none") == "none"


def test_aliases_and_scientific_names_survive_saving(tmp_path):
    names = Names.from_values([10, 30, 20]).with_aliases(np.array([7, 30]), np.array([2, 0]))
    names = names.with_scientific(Names.from_values(["Homo", "", "Pan"])).prepare("find")
    names.save(tmp_path / "names")
    for copy in (names, bg.load(tmp_path / "names"), pickle.loads(pickle.dumps(names))):
        assert copy.find([7, 30, 8, "Pan", "", "20"]).tolist() == [2, 1, -1, 2, -1, 2]
        assert copy.find(np.array([7, 30, 8])).tolist() == [2, 1, -1]
        assert copy.find(["Pan", "", "Mus"]).tolist() == [2, -1, -1]


def test_the_index_is_small_and_optional():
    names = Names.from_values([f"n{i}" for i in range(50_000)] + [""] * 50_000)
    before = names.nbytes
    assert 0 < 8 * (names.prepare("find").nbytes - before) / len(names) < 16


def test_names_chosen_to_collide_get_another_seed():
    def mix(word):
        product = word * 0x9E3779B97F4A7C15
        return (product ^ product >> 64) % 2**64

    keys = [key for key in range(100_000) if mix(mix(key)) < 2**64 // 50]
    names = Names.from_values(keys)
    assert _names.fill_table(names._core, np.zeros(4000, np.uint64), 4000, 20, 5, 0) == -1
    assert names.find(keys).tolist() == list(range(len(keys)))


def test_every_position_of_a_name_and_of_its_synonyms():
    names = Names.from_values([10, 30, 20, 40]).with_scientific(Names.from_values(["", "Morus", "Sula", "Morus"]))
    names = names.with_synonyms(Utf8.encode(["Sula", "Dysporus", "Sula"]), np.array([3, 2, 2]))
    assert names.find(["Morus", "Sula", "Dysporus", "Pan"]).tolist() == [1, 2, 2, -1]
    assert names.find_all(["Morus", "Sula", "Dysporus", "Pan", 30]).tolist() == [[1, 3], [2, 3], [2], [], [1]]
    assert names.take(np.array([3, 2])).find_all("Morus").tolist() == [0]


@given(st.lists(st.tuples(TEXT, TEXT, st.integers(0, 18)), min_size=1, max_size=4), st.integers(0, 2**32))
@settings(max_examples=25)
def test_stems_and_numbers_among_other_text(stems, seed):
    rng = np.random.default_rng(seed)

    def name():
        before, after, digits = stems[rng.integers(len(stems))]
        number = str(rng.integers(10**digits)).zfill(rng.choice([0, digits]))
        return rng.choice(
            ["", "100", before + number + after, "".join(rng.choice(list("abé"), 9))], p=[0.2, 0.1, 0.5, 0.2]
        )

    check([str(name()) for _ in range(900)], [str(name()) for _ in range(50)])


@pytest.mark.parametrize(("layout", "bits"), [("fast", 60), ("compact", 32)])
def test_a_prefix_and_a_number_take_about_the_numbers_bits(rng, layout, bits):
    names = Names.from_values([f"GCF_{k:09}.1" for k in rng.choice(2**24, 2**15, replace=False)], layout=layout)
    assert 8 * names.prepare("find").nbytes / len(names) < bits


def test_phrases_shrink_words_and_survive_a_checked_load(rng):
    syllables = ["ba", "cil", "lus ", "myco", "strep", "to", "é"]
    words = ["".join(rng.choice(syllables, 9)) for _ in range(6000)]
    tree = bg.Tree.from_parents(np.arange(6000) - 1, names=words, layout="compact")
    assert tree.nbytes < 0.4 * sum(map(len, words))
    tree.save(file := io.BytesIO())
    opened = bg.load(io.BytesIO(file.getvalue()), trusted=False)
    assert opened.name(opened.find(words)).tolist() == words


@pytest.mark.parametrize("key", [int, "name {:x}".format])
def test_compact_names_whose_tables_are_out_of_order_are_refused(rng, key):
    names = Names.from_values([key(k) for k in rng.integers(0, 2000, 900).tolist()], layout="compact")
    assert Names._checked(names._state()).nbytes == names.nbytes
    codes = names._codes
    for forged in (codes._replace(_rare=Ascending(np.arange(len(codes._rare)))), codes._replace(_frequent=None)):
        with pytest.raises(ValueError, match=r"out of order|lack a table"):
            Names._checked(names._state() | {"_codes": Integers._checked(forged._state())})


@given(st.lists(st.lists(st.sampled_from(["a", "\0", "é", "shared prefix"]), max_size=7).map("".join), max_size=60))
def test_the_order_of_strings(strings):
    assert Utf8.encode(strings).order().tolist() == sorted(range(len(strings)), key=strings.__getitem__)


@pytest.mark.parametrize("layout", ["fast", "compact"])
def test_names_of_several_stretches(rng, layout):
    values = np.char.mod("%x", rng.integers(0, 2 ** rng.integers(8, 60, 70_000)))
    order = rng.permutation(len(values))
    names = Names.from_values(values, order, layout)
    assert np.array_equal(names.at(np.arange(len(values))), values[order])
    _, firsts, groups = np.unique(values[order], return_index=True, return_inverse=True)
    assert np.array_equal(names.find(values[order]), firsts[groups])


def test_a_tip_comes_before_a_support_value_but_not_before_a_name():
    tree = bg.Tree.from_newick("((5,a)98,(98,b)a);")
    assert (tree.find("98"), tree.find([98, "a"]).tolist(), tree.find_all("98").tolist()) == (5, [5, 3], [1, 5])


@pytest.mark.parametrize("layout", ["fast", "compact"])
@pytest.mark.parametrize("form", [int, str, "é {}".format, lambda k: k + 2**63, lambda k: "x" * 5000 + str(k)])
def test_short_batches_answer_as_long_ones(rng, layout, form):
    names, ids = [form(k) for k in rng.integers(0, 60, 50).tolist()], rng.permutation(50)
    parents = np.empty(50, int)
    parents[ids] = [-1, *(ids[rng.integers(v)] for v in range(1, 50))]
    keys = [*names[:9], form(77), 5, "6", 7.0, 0.5, np.int8(8), np.str_("9"), 2**70, None, True, "07"]
    graph = bg.FunctionalGraph(parents, names=names, layout=layout)
    for owner in (bg.Tree.from_parents(parents, names=names, layout=layout), graph):
        found = owner.find(keys * 9)[: len(keys)].tolist()
        assert [owner.find(key) for key in keys] == [owner.find([key])[0] for key in keys] == found
        assert owner.find(np.array(keys[:10])).tolist() == found[:10]
        assert [owner.name(v) for v in ids] == owner.name(ids).tolist() == [names[v] for v in ids]
        assert owner.name(ids).dtype == owner.name(ids.repeat(9)).dtype
        for wrong in (50, -1, [0, 50], 2**70):
            with pytest.raises(IndexError):
                owner.name(wrong)
        with pytest.raises(TypeError):
            owner.name([True])
