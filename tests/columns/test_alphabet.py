import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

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
