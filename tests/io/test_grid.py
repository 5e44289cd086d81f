import gzip
import io

import numpy as np
import pytest
from models.files import opened, saved_variously

import bitgrove as bg

HEADER = "ncols 3\nnrows 2\nxllcorner 0.5\nyllcorner -7\ncellsize 30\nNODATA_value -1\n"


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


@pytest.mark.parametrize("variant", saved_variously(""))
def test_encodings_and_compression(variant):
    grid = bg.read_grid(opened(saved_variously(HEADER + "1 2 -1\n64 128 0\n")[variant]))
    assert (grid.tolist(), grid.dtype) == ([[1, 2, None], [64, 128, 0]], np.int64)


@pytest.mark.parametrize(
    "text",
    [
        HEADER + " 1.5 2 -1.0\n 3e2 4 5",
        HEADER + "1.5\n2\n-1 300 4\n\n5\n",
        HEADER + "1,5 2 -1\n300,0 4 5",
        HEADER.replace(" ", ";").replace("\n", ";\n") + "1,5;2;-1\n300;4;5",
        HEADER.replace(" ", ",").replace("\n", ",\n") + "1.5,2,-1\n300,4,5",
        HEADER + "1.5, 2, -1\n300, 4, 5",
        "Elevation\nNROWS\t2\nNCOLS\t3\ndx 1\ndy 2\n1.5 2 -9999 300 4 5",
        "ncols 3 nrows 2 nodata_value nan 1.5 2 NaN 300 4 5",
        "ncols 3\nnrows 2\nnodata_value -3.40282346639e+38\n1.5 2 -3.402823e+38 300 4 5",
    ],
)
def test_dialects(text, any_chunk_size):
    assert bg.read_grid(opened(text)).tolist() == [[1.5, 2, None], [300, 4, 5]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADER + "1 2 3\n4 x 6", "line 8: 'x' is not a number"),
        (HEADER + "1 2 3\n4 5", "5 values, too few"),
        (HEADER + "1 2 3\n4 5 6 7", "more than"),
        ("ncols 999999999999\nnrows 999999999999\n1", "too few"),
        ("ncols 0\n", "line 1: ncols"),
        ("ncols 2\n1 2", "nrows"),
        ("ncols 2\nncols 2", "twice"),
        ("1 2\n3 4", "not an ASCII grid"),
        ("", "not an ASCII grid"),
    ],
)
def test_faults(text, cause):
    with pytest.raises(bg.FormatError, match=cause):
        bg.read_grid(opened(text))


@pytest.mark.parametrize("dtype", ["u1", ">i4", "f4"])
def test_npy(dtype):
    grid = np.arange(6).reshape(2, 3).astype(dtype)
    for content in (npy(grid), npy(np.asfortranarray(grid)), npy(grid[None]), gzip.compress(npy(grid))):
        assert bg.read_grid(opened(content)).tolist() == grid.tolist()


def test_npz():
    np.savez_compressed(file := io.BytesIO(), flow=[[1, 2]], height=[[3, 4]])
    assert bg.read_grid(opened(file.getvalue()), "height").tolist() == [[3, 4]]
    with pytest.raises(bg.FormatError, match="'flow', 'height'"):
        bg.read_grid(opened(file.getvalue()))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (npy(np.array([[None]])), "holds numbers"),
        (npy(np.zeros(3)), "shape"),
        (npy(np.zeros((2, 2)))[:-1], "cut short"),
        (npy(np.zeros((2, 2)))[:30], "damaged"),
        (npy(np.zeros((2, 2))).replace(b"(2, 2), }" + b" " * 12, b"(2, 2000000000000), }"), "cut short"),
    ],
    ids=range(5),
)
def test_broken_npy(content, cause):
    with pytest.raises(bg.FormatError, match=cause):
        bg.read_grid(opened(content))


@pytest.mark.parametrize("word", ["null", "NA", "nan", "-nan(ind)", "1.#QNAN", "*", "-", "inf"])
def test_a_word_for_no_data(word):
    text = f"ncols 2\nnrows 2\nNODATA_value {word}\n-1 {word}\n-9999 1.5\n"
    assert bg.read_grid(opened(text)).tolist() == [[-1, None], [-9999, 1.5]]
