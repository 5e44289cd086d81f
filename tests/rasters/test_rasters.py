import numpy as np
import pytest
from models.selections import LAYOUTS

from bitgrove import FunctionalGraph

COMPASS = {1: (0, 1), 2: (1, 1), 4: (1, 0), 8: (1, -1), 16: (0, -1), 32: (-1, -1), 64: (-1, 0), 128: (-1, 1)}


def flow(graph):
    return graph.power(np.arange(len(graph)), 1).tolist()


def drained(grid):
    rows, columns = grid.shape
    for (row, column), code in np.ndenumerate(grid):
        down, right = COMPASS.get(code, (0, 0))
        inside = 0 <= row + down < rows and 0 <= column + right < columns
        yield (row + down * inside) * columns + column + right * inside


@pytest.mark.parametrize("shape", [(0, 3), (1, 1), (1, 9), (9, 1), (13, 17)])
@pytest.mark.parametrize("dtype", [np.uint8, ">i4", np.float32])
def test_every_direction(rng, shape, dtype):
    grid = np.asfortranarray(rng.choice([*COMPASS, 0, 247, 255], shape).astype(dtype))
    assert flow(FunctionalGraph.from_d8(grid)) == list(drained(grid))


def test_other_codings(rng):
    keypad = (6, 3, 2, 1, 4, 7, 8, 9)
    picks = rng.integers(0, 8, (6, 7))
    grid = np.array(keypad)[picks]
    assert flow(FunctionalGraph.from_d8(grid, directions=keypad)) == list(drained(2**picks))
    for strange in (grid, [[10, 11, 12, 13, 14]]):
        with pytest.raises(ValueError, match="directions="):
            FunctionalGraph.from_d8(strange)


def test_signed_bytes_keep_the_code_128():
    assert flow(FunctionalGraph.from_d8(np.array([[-9, 0], [-128, -1]], np.int8))) == [0, 1, 1, 3]


def test_cells_without_data_stay_put():
    assert flow(FunctionalGraph.from_d8([[np.nan, 16, np.nan, -1, 0, 255]])) == [0, 0, 2, 3, 4, 5]
    assert flow(FunctionalGraph.from_d8(np.ma.array([[1, 1, 5]], mask=[[0, 1, 1]]))) == [0, 1, 2]


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        (([1, 1],), ValueError, "rows and columns"),
        (([["1"]],), TypeError, "numbers"),
        (([[1, 1]], [[5], [6]]), ValueError, "shape"),
        (([[1, 1]], [5]), ValueError, "2 entries"),
        (([[1]], None, (1, 2, 3)), ValueError, "8 entries"),
        (([[1]], None, (1,) * 8), ValueError, "different"),
    ],
)
def test_bad_rasters_are_refused(arguments, error, words):
    with pytest.raises(error, match=words):
        FunctionalGraph.from_d8(*arguments)


def test_labels_go_row_by_row():
    labels = np.asfortranarray([[1, 2, 3], [4, 5, 6]])
    for given in (labels, labels.tolist(), labels.reshape(-1)):
        assert FunctionalGraph.from_d8(np.ones((2, 3)), given).label(np.arange(6)).tolist() == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("top", [2**60 + 1, 0.5])
def test_missing_labels_change_only_the_answers_that_hold_them(layout, top):
    heights = np.ma.array([[top, -3, -9999, -7]], mask=[[0, 0, 1, 0]])
    river = FunctionalGraph.from_d8([[1, 1, 1, 0]], heights, layout=layout)
    for above in (river.basin(1), river.forward(0, 0, 1), river.backward(2, 1, 2)):
        assert (above.max(), above.sum()) == (top, top - 3)
        assert type(above.max()) is type(above.sum()) is type(top)
    whole = river.basin(3)
    assert (whole.size(), whole.count(-np.inf, np.inf), whole.min(), whole.argmax()) == (4, 3, -7, 2)
    assert np.isnan([whole.max(), whole.sum(), river.label(2), river.backward(3, 1).max()]).all()
    sums = river.basin([1, 2]).sum().tolist()
    assert sums[0] == top - 3
    assert np.isnan(sums[1])
    assert river.next_labeled(2, -np.inf, np.inf) == (3, 1)


def test_all_labels_missing():
    graph = FunctionalGraph([1, 1], np.ma.masked_all(2, int))
    assert graph.basin(1).count(-np.inf, np.inf) == 0
    assert np.isnan(graph.label(0))
