import gc
import uuid

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bitgrove import NONE
from bitgrove.columns.key_tables import number_keys, number_pairs
from bitgrove.columns.keys import LOOSELY, NO_NUMBER, PLAINLY, read_keys
from bitgrove.columns.names import Names

NAMES = ("sources", "targets")


def masked(items, blank, dtype):
    return np.ma.array([blank if x is None else x for x in items], dtype, mask=[x is None for x in items])


def sliced(items, arrow_type):
    return pa.array([items[0], None, items[-1], *items, None], arrow_type).slice(3, len(items))


def chunked(items, arrow_type):
    half = len(items) // 2
    return pa.chunked_array([pa.array(items[:half], arrow_type), [], sliced(items[half:], arrow_type)], arrow_type)


TEXT_COLUMNS = {
    "list": list,
    "tuple": tuple,
    "objects": lambda items: np.array(items, object),
    "bytes": lambda items: [x and x.encode() for x in items],
    "U": lambda items: masked(items, "hidden", str),
    "big-endian U": lambda items: masked(items, "hidden", ">U40"),
    "strided U": lambda items: masked(items, "hidden", str).repeat(2)[::2],
    "S": lambda items: masked([x and x.encode() for x in items], b"hidden", bytes),
    "pandas objects": lambda items: pd.Series(items, dtype=object),
    "pandas, Python": lambda items: pd.Series(items, dtype="string[python]"),
    "pandas, Arrow": lambda items: pd.Series(items, dtype="string[pyarrow]"),
    "pandas, any Arrow": lambda items: pd.Series(items, dtype=pd.ArrowDtype(pa.string())),
    "pandas index": pd.Index,
    "pandas categories": lambda items: pd.Series(items, dtype="category"),
    "Polars": lambda items: pl.Series(items, dtype=pl.String),
    "Polars chunks": lambda items: pl.concat([pl.Series([x], dtype=pl.String) for x in ["a", *items]])[1:],
    "Polars categories": lambda items: pl.Series(items, dtype=pl.Categorical),
    "Polars enum": lambda items: pl.Series(items, dtype=pl.Enum(sorted(set(items) - {None}))),
    "Arrow": lambda items: sliced(items, pa.string()),
    "Arrow, large": lambda items: chunked(items, pa.large_string()),
    "Arrow views": lambda items: chunked(items, pa.string_view()),
    "Arrow dictionary": lambda items: chunked(items, pa.dictionary(pa.int8(), pa.string())),
    "Arrow, null in the dictionary": lambda items: pa.array(items, pa.string()).dictionary_encode("encode"),
}
if hasattr(np, "strings"):
    TEXT_COLUMNS["StringDType"] = lambda items: np.array(items, np.dtypes.StringDType(na_object=None))
INTEGER_COLUMNS = {
    "list": list,
    "NumPy scalars": lambda items: [x if x is None else np.int32(x) for x in items],
    "floats": lambda items: np.array(items, float),
    "list of floats": lambda items: np.array(items, float).tolist(),
    "masked": lambda items: masked(items, 7, ">i2"),
    "pandas": lambda items: pd.Series(items, dtype="Int64"),
    "pandas categories": lambda items: pd.Series(items, dtype="category"),
    "Polars": lambda items: pl.Series(items, dtype=pl.Int32),
    "Arrow": lambda items: chunked(items, pa.int64()),
}


def numbered(sources, targets):
    table = number_keys(sources, targets, NAMES)
    return table.keys.objects().tolist(), table.targets.tolist()


def model(sources, targets):
    targets = [None if key in ("", -1) and key not in sources else key for key in targets]
    keys = list(dict.fromkeys(key for key in [*sources, *targets] if key is not None))
    return keys, [NONE if key is None else keys.index(key) for key in targets + [None] * (len(keys) - len(sources))]


@pytest.mark.parametrize("column", TEXT_COLUMNS.values(), ids=TEXT_COLUMNS)
def test_text_from_every_library(column):
    long = "longer than an Arrow view holds"
    for odd in ("é€😀", "plain"):
        sources, targets = ["b", long, odd, "a\0b", "twelve bytes"], [long, None, "top", "", odd]
        assert numbered(column(sources), column(targets)) == model(sources, targets)
        for layout in ("fast", "compact"):
            names = Names.from_values(column([*sources, None]), layout=layout)
            assert names.at(np.arange(6)).tolist() == [*sources, ""]
            assert names.find(column(targets)).tolist() == [1, NONE, NONE, 5, 2]
    assert Names.from_values([7, -3]).find(column(["-3", None, "07", "7", "x"])).tolist() == [1, NONE, NONE, 0, NONE]


@pytest.mark.parametrize("column", INTEGER_COLUMNS.values(), ids=INTEGER_COLUMNS)
def test_integers_from_every_library(column):
    sources, targets = [7, 0, -5, 300, 2], [0, None, 41, -1, 41]
    assert numbered(column(sources), column(targets)) == model(sources, targets)
    assert Names.from_values(column(sources)).find(column(targets)).tolist() == [1, *[NONE] * 4]
    assert Names.from_values(["41", "", "0"]).find(column(targets)).tolist() == [2, NONE, 0, NONE, 0]


@pytest.mark.parametrize("key", [int, lambda k: f"{k} " * (k % 9), lambda k: (k, "x"), lambda k: uuid.UUID(int=k + 9)])
@pytest.mark.parametrize("size", [0, 1, 63, 64, 65, 700])
def test_random_tables(rng, key, size):
    sources = list(dict.fromkeys(map(key, (rng.permutation(2 * size)[:size] - 1).tolist())))
    targets = [key(k) if k % 7 else None for k in rng.integers(-1, 2 * size, len(sources)).tolist()]
    assert numbered(sources, targets) == model(sources, targets)
    pairs = number_pairs(sources[::-1] + sources, targets * 2, NAMES)
    keys = [*pairs.keys.objects(), None]
    assert keys[:-1] == model(sources[::-1], targets)[0]
    assert [keys[k] for k in pairs.sources] == sources[::-1] + sources
    assert [keys[k] for k in pairs.targets] == [key if key in keys else None for key in targets * 2]


def test_targets_that_all_lack_a_row():
    for key in (int, str):
        sources, targets = list(map(key, range(3000))), list(map(key, range(3000, 6000)))
        assert numbered(sources, targets) == (sources + targets, [*range(3000, 6000), *[NONE] * 3000])


def test_a_blank_that_several_rows_name_may_stay_a_key():
    for a, b, blank in (("a", "b", ""), (3, 4, -1), (3, "b", "")):
        assert number_keys([a, b], [blank, blank], NAMES, True).targets.tolist() == [2, 2, NONE]
        assert number_keys([a, b], [blank, a], NAMES, True).targets.tolist() == [NONE, 0]
        assert number_keys([a, b], [blank, blank], NAMES).targets.tolist() == [NONE, NONE]


def test_numbers_match_their_digits():
    assert numbered(["4", "41", "41X", "z"], np.array([np.nan, 4, 9, -1])) == (
        ["4", "41", "41X", "z", "9"],
        [-1, 0, 4, -1, -1],
    )
    assert numbered([4, 41, 5, 6], ["", "4", "9", "-1"]) == ([4, 41, 5, 6, 9], [-1, 0, 4, -1, -1])
    assert numbered([4, 41], ["top", "4"]) == ([4, 41, "top"], [2, 0, -1])
    assert numbered([4, "41X", "7"], [None, "4", 7]) == ([4, "41X", "7"], [-1, 0, 2])
    assert numbered([1, "1", 2], [None, 1, "1"]) == ([1, "1", 2], [-1, 0, 1])
    assert numbered(["a", "b"], [0, 0]) == (["a", "b", 0], [2, 2, -1])


def test_other_keys_match_their_text():
    a, b = uuid.UUID(int=1), uuid.UUID(int=2)
    assert numbered([a, b], [None, str(a)]) == ([a, b], [NONE, 0])
    assert numbered([str(a), str(b)], [b, None])[1] == [1, NONE]
    assert numbered([10**400, "x"], ["x", 10**401])[1] == [1, 2, NONE]


def test_columns_without_a_type_of_key():
    for nothing in (pl.Series([None, None]), pa.nulls(2), pd.Series([np.nan] * 2), pd.Categorical([None, None])):
        assert numbered(["a", "b"], nothing)[1] == numbered([1, 2], nothing)[1] == [NONE, NONE]
    pairs = pd.MultiIndex.from_tuples([(1, "a"), (1, "b")])
    assert numbered(pairs, [None, (1, "a")])[1] == [NONE, 0]
    assert Names.from_values(pairs).find(pairs).tolist() == [0, 1]


def test_times_match_in_any_unit_or_zone():
    days = pd.Series(np.array(["2024-03-01", "2024-03-02"], "M8[s]"))
    assert numbered(days, days.shift().astype("M8[ns]"))[1] == [NONE, 0]
    zoned = days.dt.tz_localize("Asia/Tokyo")
    table = number_keys(zoned, zoned.shift().dt.tz_convert("UTC"), NAMES)
    assert table.targets.tolist() == [NONE, 0]
    assert Names.from_values(table.keys).find(zoned).tolist() == [0, 1]


def test_unsigned_keys_do_not_wrap():
    top = np.array([2**64 - 1, 2**64 - 2, 5], np.uint64)
    assert numbered(top, [-1, 5, -2]) == ([2**64 - 1, 2**64 - 2, 5, -2], [-1, 2, 3, -1])
    assert numbered([1, 2, 5], top) == ([1, 2, 5, 2**64 - 1, 2**64 - 2], [3, 4, 2, -1, -1])
    assert numbered([2**70, 2**64 - 1, 5], top)[1] == [1, 3, 2, -1]


@pytest.mark.parametrize(
    ("sources", "targets", "words"),
    [
        (["a", "b", "c", "b"], [None] * 4, "'b' is a source in more than one edge: it is given twice, in rows 1 and 3"),
        (np.array([5, 5, 6]), [None] * 3, "5 is a source in more than one edge: it is given twice, in rows 0 and 1"),
        (["a", None], ["b", "c"], "missing entry in row 1"),
        (["a"], ["b", "c"], "1 sources and 2 targets"),
        (np.eye(2), [1, 2], "one-dimensional"),
        (["007", "07X"], [None, 7], "the text '007' in row 0, and targets the number 7 in row 1"),
        ([4, 5], ["", "4.0"], "targets has the text '4.0' in row 1, and sources the number 4 in row 0"),
        (["1.1", "1.10", "1.10.1"], [None, None, 1.1], "both columns as text"),
        ([2**53 + 1, 3], np.array([np.nan, 2**53]), "rounded"),
        ([str(2**53 + 1), "x"], [None, 2.0**53], "rounded"),
        ([2**24 + 1, 3], np.array([np.nan, 2**24], np.float32), "rounded"),
    ],
)
def test_errors_show_the_key_and_its_row(sources, targets, words):
    with pytest.raises(ValueError, match=words):
        number_keys(sources, targets, NAMES)


@given(st.lists(st.integers(-(2**63), 2**63 - 1) | st.integers(-11, 11)))
def test_digits_and_back(numbers):
    digits = read_keys(np.array(numbers, np.int64), "keys").as_digits()
    assert digits.objects().tolist() == list(map(str, numbers))
    assert digits.as_numbers(False)[0].objects().tolist() == numbers


def test_spellings():
    expected = {
        PLAINLY: ["0", "-1", str(-(2**63))],
        LOOSELY: ["-0", "+1", "00", " 1", "1 ", "1.", "1.00"],
        NO_NUMBER: ["", "-", ".0", "1.5", "1e3", "1 1", str(2**63), "9" * 50],
    }
    for spelling, texts in expected.items():
        assert read_keys(texts, "keys").as_numbers(False)[1].tolist() == [spelling] * len(texts)


@pytest.mark.parametrize("column", [list, pa.array, pl.Series])
def test_borrowed_text_outlives_its_column(column):
    keys = read_keys(column([f"key number {k} é"[: 14 + k % 2] for k in range(100, 999)]), "keys").at(np.array([0, 1]))
    gc.collect()
    column([f"other text {k} é" for k in range(100, 999)])
    assert keys.objects().tolist() == ["key number 100", "key number 101 "]


@pytest.mark.parametrize("layout", ["fast", "compact"])
def test_shared_names(layout):
    names = Names.from_values(["a", "", "b", "", "c", "b"], layout=layout)
    for keys, first in ((["a", "", "x"], NONE), (["c", "x", "b"], 2), ("b", 0), ("a", NONE), ("x", NONE), ([], NONE)):
        assert names.first_shared(keys, names.find(keys)) == first
    taxa = Names.from_values([10, 20, 30], layout=layout).with_scientific(Names.from_values(["Pan", "Morus", "Morus"]))
    for keys, first in ((["Pan", "Morus"], 1), ([20, 30], NONE), (20, NONE), ("Morus", 0)):
        assert taxa.first_shared(keys, taxa.find(keys)) == first


def test_a_set_is_no_column():
    with pytest.raises(TypeError, match="no order"):
        numbered({"a", "b"}, [None, "a"])


def test_a_generator_is_no_name():
    with pytest.raises(TypeError, match="a generator is no name"):
        Names.from_values(["a"]).find(key for key in "a")
