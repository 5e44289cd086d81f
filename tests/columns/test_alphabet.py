from bisect import bisect_left, bisect_right
from datetime import datetime, timezone

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from models.containers import WITH_HOLE, each

from bitgrove import NONE
from bitgrove.columns.alphabet import Alphabet
from bitgrove.columns.defaults import with_default

DTYPES = st.sampled_from(["?", "i1", "u1", "i4", "i8", "u8", "f2", "f4", "f8"])
VALUES = arrays.arrays(DTYPES, st.integers(0, 12)) | st.integers(-5, 2**63 - 9).map(lambda low: np.arange(4) + low)
LAYOUTS = st.sampled_from(["fast", "compact"])
PROBES = st.integers(-(2**65), 2**65) | st.integers(-9, 9) | st.floats(allow_nan=False)


@given(VALUES)
def test_codes_keep_the_order_and_give_the_values_back(values):
    alphabet, codes = Alphabet.of(values)
    assert np.array_equal(codes, np.unique(values, return_inverse=True)[1])
    assert np.array_equal(alphabet.encode(values), codes)
    np.testing.assert_array_equal(alphabet.decode(codes), values, strict=True)


@given(VALUES, st.lists(PROBES, max_size=6))
def test_bounds_of_any_type_compare_exactly(values, probes):
    alphabet, _ = Alphabet.of(values)
    distinct = alphabet.values.tolist()
    near = [kind(x) + step for x in distinct if np.isfinite(x) for kind in (int, float) for step in (-1, 0, 1)]
    for x in probes + near:
        assert alphabet.code_range(x, x) == (sum(y < x for y in distinct), sum(y <= x for y in distinct))
        assert alphabet.encode(x) == (distinct.index(x) if x in distinct else NONE)


def test_strings():
    alphabet, codes = Alphabet.of(np.array(["genus", "", "family", "genus"]))
    assert codes.tolist() == [2, 0, 1, 2]
    assert alphabet.encode(["genus", "genuses", "gen"]).tolist() == [2, NONE, NONE]
    assert (alphabet.encode(b"family"), alphabet.encode(1)) == (1, NONE)


@pytest.mark.parametrize(
    ("found", "default", "dtype"),
    [([1, 2], -1, "i8"), ([1, 2], 0.5, "f8"), ([2**60 + 1, 2], np.nan, "O"), (["a", "b"], "none", "U4")],
)
def test_a_default_rounds_nothing(found, default, dtype):
    result = with_default(np.array(found), np.array([False, True]), default)
    assert (result.dtype, result.tolist()[0], str(result[1])) == (np.dtype(dtype), found[0], str(default))


@pytest.mark.parametrize("values", [np.int8([-128, 3, 127]), np.uint64([0, 9]), np.int64([2**62 - 1, 2**62 + 7])])
def test_a_long_batch_finds_what_a_short_one_does(values):
    alphabet, _ = Alphabet.of(values)
    probes = np.array([-(2**63), 2**63 - 1, *(x + step for x in values.tolist() for step in (-1, 0, 1))])
    assert np.array_equal(alphabet.encode(np.tile(probes, 200)), np.tile(alphabet.encode(probes), 200))


@given(st.lists(st.text(st.sampled_from("ab\0é") | st.characters(exclude_categories=())), min_size=1), LAYOUTS)
def test_any_strings_come_back(strings, layout):
    alphabet, codes = Alphabet.of(np.array(strings, object), layout)
    assert alphabet.values.tolist() == sorted(set(strings))
    assert alphabet.decode(codes).tolist() == strings
    assert alphabet.encode(strings).tolist() == list(map(alphabet.encode, strings)) == codes.tolist()


def test_one_long_label_widens_nothing():
    labels = [f"label {k}" for k in range(5000)] + ["x" * 5000]
    alphabet, codes = Alphabet.of(np.array(labels, object))
    assert alphabet.nbytes < 20 * len(labels)
    assert alphabet.decode(codes).dtype == object


@given(
    st.sampled_from(["f4", "f8", "i8", "u8", "i2"]),
    st.integers(0, 4),
    st.lists(st.floats(), max_size=5),
    st.lists(PROBES, max_size=6),
)
def test_a_compact_table_answers_as_a_plain_one(dtype, places, odd, probes):
    values = np.random.default_rng(places).integers(0, 30_000, 2000)
    with np.errstate(over="ignore"):
        values = (np.append((values - 9000) / 10**places, odd) if dtype[0] == "f" else values).astype(dtype)
    (plain, codes), (compact, same) = Alphabet.of(values), Alphabet.of(values, "compact")
    assert compact.nbytes < plain.nbytes / 2
    assert np.array_equal(codes, same)
    assert compact.values.tobytes() == plain.values.tobytes()
    near = np.concatenate([values[:50], np.nextafter(values[:50].astype(float), np.inf)])
    for bounds in (near, *probes):
        assert np.array_equal(compact.code_range(bounds, bounds), plain.code_range(bounds, bounds))
        assert np.array_equal(compact.encode(bounds), plain.encode(bounds))


@pytest.mark.parametrize("container", each(WITH_HOLE))
@pytest.mark.parametrize(
    ("items", "blank"), [([7, 0, 2**60 + 1, 7], "nan"), ([2.5, 0.0, 1.0, 2.5], "nan"), (list("b?ab"), "")]
)
def test_a_missing_label_is_found_by_no_query(container, items, blank):
    column = container(np.array(items))
    alphabet, codes = Alphabet.of_labels(column, "labels", 4)
    assert (len(alphabet), alphabet.missing_code, codes[1]) == (3, 2, 2)
    assert alphabet.values.tolist() == sorted({items[0], items[2]})
    assert alphabet.encode(column).tolist() == [codes[0], NONE, codes[2], codes[0]]
    assert [alphabet.encode(each) for each in (None, np.nan, "", items[1])] == [NONE] * 4
    read = alphabet.decode(codes).tolist()
    assert (str(read[1]), str(alphabet.decode(2)), read[2]) == (blank, blank, items[2])


@pytest.mark.parametrize(
    ("items", "odd"), [([1, np.nan, None], np.nan), ([0.5, np.nan, None], np.nan), (["a", "", None], "")]
)
def test_nan_and_the_empty_string_stay_labels(items, odd):
    alphabet, codes = Alphabet.of_labels(items, "labels")
    assert len(set(codes)) == 3
    assert alphabet.encode(odd) == codes[1]


def test_a_missing_value_is_nan():
    alphabet, codes = Alphabet.of_values([5, None, -(2**62) - 1], "values")
    assert (codes.tolist(), alphabet.ordered_size, alphabet.code_range(None, np.inf)) == ([1, 2, 0], 2, (0, 2))
    assert alphabet.encode(alphabet.decode(codes)).tolist() == codes.tolist()
    assert (alphabet.encode(np.nan), alphabet.encode(None, null_is_nan=True)) == (2, 2)
    assert len(Alphabet.of_values([0.5, None, np.nan], "values")[0]) == 2


@pytest.mark.parametrize("read", [Alphabet.of_labels, Alphabet.of_values])
@pytest.mark.parametrize("column", [[None, None], np.ma.masked_all(2, int), np.array(["NaT"] * 2, "M8[s]")])
def test_all_may_be_missing(read, column):
    alphabet, codes = read(column, "x")
    assert (len(alphabet), alphabet.ordered_size, codes.tolist()) == (1, 0, [0, 0])
    assert alphabet.encode([1, 2]).tolist() == [NONE, NONE]
    assert (alphabet.decode(codes) != alphabet.decode(codes)).all()


@pytest.mark.parametrize("layout", ["fast", "compact"])
def test_times_of_any_unit_compare_exactly(layout):
    days = np.datetime64("2024-02-01") + 3 * np.arange(200)
    alphabet, codes = Alphabet.of_values(days, "values", None, layout)
    np.testing.assert_array_equal(alphabet.decode(codes), days, strict=True)
    probes = days[0] + np.arange(-30, 100) * np.timedelta64(12, "h")
    wanted = [((days < x).sum(), (days <= x).sum()) for x in probes]
    assert list(zip(*alphabet.code_range(probes, probes), strict=True)) == wanted
    assert [alphabet.code_range(x, x.item()) for x in probes] == wanted
    found = [start if start < stop else NONE for start, stop in wanted]
    assert alphabet.encode(probes).tolist() == list(map(alphabet.encode, probes)) == found
    assert alphabet.encode(days[0].astype(int).item()) == NONE
    for bound in (3, np.timedelta64(1, "D"), datetime(2024, 1, 1, tzinfo=timezone.utc)):
        with pytest.raises(TypeError, match="as the values"):
            alphabet.code_range(bound, None)
    with pytest.raises(ValueError, match="NaT"):
        alphabet.code_range(np.datetime64("NaT", "s"), None)


TABLES = {
    "narrow": lambda rng: rng.integers(-500, 500, 300) - 2**40,
    "bytes": lambda rng: rng.integers(-128, 128, 300).astype(np.int8),
    "words": lambda rng: rng.integers(0, 900, 300).astype(np.uint64) + np.uint64(2**64 - 900),
    "decimals": lambda rng: np.append(rng.normal(size=300).round(2), [np.pi, -np.inf, 1e300, 2.0**53, np.nan]),
    "short decimals": lambda rng: np.append(rng.normal(size=600).round(2), [np.inf, np.nan]).astype(np.float32),
    "halves": lambda rng: np.append(rng.normal(size=300), [6e-8, -65504, np.inf]).astype(np.float16),
}


@pytest.mark.parametrize("layout", ["fast", "compact"])
@pytest.mark.parametrize("kind", TABLES)
def test_every_table_takes_every_type_of_batch(rng, kind, layout):
    values = TABLES[kind](rng)
    alphabet, codes = Alphabet.of(values, layout)
    np.testing.assert_array_equal(alphabet.decode(codes), values, strict=True)
    distinct = sorted({x for x in values.tolist() if x == x})
    floats = np.append(np.array(distinct[::3], float), [np.inf, -np.inf, -0.0, -5e-324, 2.0**63, 2.0**64])
    batches = [values[values == values], floats, np.nextafter(floats, 0), np.nextafter(floats, np.inf), floats > 0]
    batches += [np.int64([-(2**63), -1, 0, 2**53 + 1, 2**63 - 1]), np.uint64([0, 2**63, 2**64 - 1]), np.float32([0.1])]
    for probes in batches:
        starts, stops = ([search(distinct, x) for x in probes.tolist()] for search in (bisect_left, bisect_right))
        found = [start if start < stop else NONE for start, stop in zip(starts, stops, strict=True)]
        for batch in (probes, probes.tolist(), list(probes), probes.astype(probes.dtype.newbyteorder())):
            assert [each.tolist() for each in alphabet.code_range(batch, batch)] == [starts, stops]
            assert alphabet.encode(batch).tolist() == found
