import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from bitarray import bitarray
from hypothesis import given
from hypothesis import strategies as st
from models.containers import EAGER, LAZY, LAZY_WITH_HOLE, WITH_HOLE, each

from bitgrove import BitVector, CompressedBitVector, PackedArray, Parentheses, Tree, WaveletMatrix
from bitgrove.arrays.door import as_array, with_missing

pytestmark = pytest.mark.plain_python
HUGE = 2**61 + np.arange(6)
COLUMNS = [HUGE, HUGE.astype(np.uint64) * 4 + 1, np.arange(6) / 8, np.arange(6) % 2 == 0, np.array(list("abcdef"))]
TREE = Tree.from_parents([-1, 0, 1, 1, 0, 4])


@pytest.mark.parametrize("container", each(EAGER | LAZY))
@pytest.mark.parametrize("column", COLUMNS, ids=lambda column: column.dtype.name)
def test_values_come_through_exactly(container, column):
    assert as_array(container(column), "x").tolist() == column.tolist()


@pytest.mark.parametrize("container", each(WITH_HOLE))
@pytest.mark.parametrize("column", COLUMNS, ids=lambda column: column.dtype.name)
def test_a_null_is_kept_and_rounds_nothing(container, column):
    values, missing = with_missing(container(column), "x")
    assert missing.tolist() == [False, True, False, False, False, False]
    assert values[~missing].tolist() == column[~missing].tolist()


@given(st.lists(st.integers(-(2**70), 2**70) | st.floats(allow_nan=False), max_size=5))
def test_a_list_of_numbers_keeps_each(numbers):
    assert as_array(numbers, "x").tolist() == numbers
    assert as_array([numbers, numbers], "x").tolist() == [numbers, numbers]


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_a_frame_of_mixed_columns_rounds_nothing(frame):
    assert as_array(frame({"a": HUGE[:2], "b": [0.5, 1.5]}), "x").tolist() == [[2**61, 0.5], [2**61 + 1, 1.5]]


@pytest.mark.parametrize("container", each(WITH_HOLE))
def test_a_missing_parent_marks_the_root(container):
    tree = Tree.from_edges(HUGE, container(HUGE[[1, 5, 0, 2, 2, 1]]))
    assert tree.to_parents().tolist() == [1, -1, 0, 2, 2, 1]
    assert tree.name(np.arange(6)).tolist() == HUGE.tolist()
    with pytest.raises(ValueError, match="children has a masked or missing entry in row 1"):
        Tree.from_edges(container(HUGE), HUGE[[0, 0, 0, 0, 0, 0]])


def test_ids_that_floats_may_have_rounded_are_refused():
    with pytest.raises(ValueError, match="Int64"):
        Tree.from_edges(pd.Series(HUGE[:3]), pd.Series([None, *HUGE[:2]], dtype=float))
    assert Tree.from_edges(pd.Series([7, 8]), pd.Series([None, 7])).to_parents().tolist() == [-1, 0]


@pytest.mark.parametrize("container", each(LAZY_WITH_HOLE))
def test_a_mask_survives_broadcasting_under_dask(container):
    with pytest.raises(ValueError, match="masked"):
        TREE.lca(container(np.arange(6)), [[2], [3]]).compute()
    with pytest.raises(ValueError, match="masked"):
        TREE.lca(da.arange(2), np.ma.masked_equal([[2], [3]], 3)).compute()


def test_columns_of_dask_frames_line_up():
    table = pd.DataFrame({"u": [2, 3, 5, 5, 2], "v": [3, 4, 4, 1, 2]})
    frame, expected = dd.from_pandas(table, 2), TREE.lca(table.u, table.v).tolist()
    for v in (frame.v, table.v, dd.from_pandas(table, 3).v, da.from_array(table.v.to_numpy(), 1)):
        assert TREE.lca(frame.u, v).compute().tolist() == expected
    assert TREE.depth(frame).compute().tolist() == TREE.depth(table).tolist()
    with pytest.raises(ValueError, match="differ in length"):
        TREE.lca(frame.u, frame[frame.v != 4].v).compute()


def test_xarray_is_lazy_only_on_dask():
    assert type(TREE.depth(xr.DataArray([1, 2]))) is np.ndarray
    assert isinstance(TREE.depth(xr.DataArray([1, 2]).chunk(1)), da.Array)


def test_a_lazy_answer_is_not_rounded_to_the_type_of_its_default():
    values = WaveletMatrix([2**62 + 1])
    with pytest.raises(TypeError, match="default"):
        values.range(da.zeros(2, dtype=int), 1).min(default=0.5).compute()


@pytest.mark.parametrize("endian", ["big", "little"])
@pytest.mark.parametrize("cls", [BitVector, CompressedBitVector, Parentheses])
def test_packed_bits_in_either_order(cls, endian):
    bits = [int(bit) for bit in "1101001110101000110010"]
    expected = cls(bits).to_packed().tolist()
    assert cls(bitarray(bits, endian=endian)).to_packed().tolist() == expected
    octets = np.packbits(bits + [0] * 10, bitorder=endian)
    words = octets.view(">u2" if endian == "big" else "<u2").astype(np.uint16)
    for packed in (octets, octets.tobytes(), words):
        assert cls.from_packed(packed, len(bits), bitorder=endian).to_packed().tolist() == expected
    with pytest.raises(ValueError, match="bitorder"):
        cls.from_packed(octets, 2, bitorder="middle")
    with pytest.raises(TypeError, match="constructor"):
        cls.from_packed(bitarray(bits), 2)


def test_errors_say_what_to_do():
    with pytest.raises(TypeError, match="find"):
        TREE.lca("a", "b")
    with pytest.raises(ValueError, match="index 1: fill or drop"):
        PackedArray(pd.Series([1, None], dtype="Int64"))
