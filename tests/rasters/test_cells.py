import io
import warnings
from functools import partial

import numpy as np
import pytest
import xarray
from models.interrupts import stops_by_itself

from bitgrove import FunctionalGraph, load
from bitgrove.rasters import _tour

# East first, and then clockwise.
STEPS = np.array([(0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1)])
CODINGS = {
    "esri": [1, 2, 4, 8, 16, 32, 64, 128],
    "whitebox": [2, 4, 8, 16, 32, 64, 128, 1],
    "pcraster": [6, 3, 2, 1, 4, 7, 8, 9],
    "taudem": [1, 8, 7, 6, 5, 4, 3, 2],
    "grass": [8, 7, 6, 5, 4, 3, 2, 1],
    "saga": [2, 3, 4, 5, 6, 7, 0, 1],
}
LAYOUTS = ("fast", "compact")


def downhill(rng, shape, sea=0.0):
    """For each cell of a rough slope, the place in STEPS of its lowest neighbor; masked in pits and at sea."""
    rows, columns = np.indices(shape)
    heights = np.pad(rng.random(shape) * 3 - rows - columns / 3, 1, constant_values=np.inf)
    around = np.array([heights[rows + 1 + down, columns + 1 + right] for down, right in STEPS])
    is_sea = np.sin(rows / 9) * np.cos(columns / 13) > 1 - 2 * sea
    return np.ma.masked_array(around.argmin(axis=0), is_sea | (around.min(axis=0) >= heights[1:-1, 1:-1]))


def images(ways):
    moved = (STEPS[ways.data] @ [ways.shape[1], 1]) * ~ways.mask
    below = np.arange(ways.size) + moved.ravel()
    return np.where(ways.mask.ravel()[below], np.arange(ways.size), below)


def coded(ways, coding="esri"):
    return np.ma.masked_array(np.take(CODINGS[coding], ways.data), ways.mask)


@pytest.mark.filterwarnings("ignore:.*none of the directions")
@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("shape", "sea"), [((1, 1), 0), ((1, 300), 0), ((300, 1), 0), ((70, 131), 0), ((90, 97), 0.5)])
def test_a_raster_answers_as_its_function_does(rng, layout, shape, sea):
    ways, labels = downhill(rng, shape, sea), rng.permutation(np.prod(shape))
    river = FunctionalGraph.from_d8(coded(ways), labels.reshape(shape), layout=layout)
    plain, i = FunctionalGraph(images(ways), labels), np.arange(ways.size)
    j, rain, gauges = rng.permutation(i), rng.integers(0, 99, shape), rng.random(shape) < 0.02
    for ask in (
        lambda graph: graph.power(i, i % 40),
        lambda graph: graph.meet(i, j),
        lambda graph: (graph.in_degree(i), graph.end(i), graph.to_numpy(), graph.strahler().ravel()),
        lambda graph: np.concatenate([graph.cycles().values, graph.path(i[::7]).values, graph.path(i, j).offsets]),
        lambda graph: graph.forward(i, 1, 9).max(),
        lambda graph: graph.next_labeled(i, 0, 99),
        lambda graph: (graph.component(i), graph.tail_length(i), graph.label(i), graph.steps(i, plain.power(i, 5))),
        lambda graph: (graph.basin(i).size(), graph.basin(i).median(), graph.orbit(i).argmax()),
        lambda graph: graph.backward(i, 2).max(default=-1),
    ):
        np.testing.assert_array_equal(ask(river), ask(plain))
    for name, values in (("sum_basins", rain), ("sum_orbits", rain), ("first_marked", gauges)):
        np.testing.assert_array_equal(getattr(river, name)(values), getattr(plain, name)(values.ravel()).reshape(shape))
    assert river.shape == shape
    assert (river.cell(*river.row_column(i)) == i).all()


def test_masks_pass_through_a_pass():
    river = FunctionalGraph.from_d8([[1, 1, 0]])
    assert river.sum_basins(np.ma.masked_array([[5, 7, 1]], [[0, 1, 0]])).tolist() == [[5, None, 6]]
    with pytest.raises(IndexError, match="column"):
        river.cell(0, 3)


@pytest.mark.parametrize("coding", CODINGS)
def test_named_codings(rng, coding):
    ways = downhill(rng, (40, 50))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        river = FunctionalGraph.from_d8(coded(ways, coding), directions=coding)
    assert (river.power(np.arange(ways.size), 1) == images(ways)).all()


@pytest.mark.parametrize("dtype", [np.int8, np.int16, np.float32])
def test_north_east_as_a_signed_byte(dtype):
    assert FunctionalGraph.from_d8(np.array([[0, 0], [-128, 0]], dtype)).power(2, 1) == 1


def test_one_band_and_grids_whose_first_row_is_south(rng):
    ways = downhill(rng, (12, 9))
    grid, expected = coded(ways), FunctionalGraph(images(ways)).sum_basins(np.ones(ways.size)).reshape(12, 9)
    assert (FunctionalGraph.from_d8(grid[None]).sum_basins(np.ones((12, 9))) == expected).all()
    rising = xarray.DataArray(grid[::-1], dims=("y", "x"), coords={"y": 30 * np.arange(12.0), "x": np.arange(9.0)})
    assert (FunctionalGraph.from_d8(rising).sum_basins(np.ones((12, 9))) == expected[::-1]).all()


def test_loops_name_their_likely_cause(rng):
    rows, columns = np.indices((150, 150))
    heights = np.pad(np.hypot(rows - 75, columns - 75) + rng.random((150, 150)) * 6, 1, constant_values=np.inf)
    around = np.array([heights[rows + 1 + down, columns + 1 + right] for down, right in STEPS])
    ways = np.ma.masked_array(around.argmin(axis=0), around.min(axis=0) >= heights[1:-1, 1:-1])
    with pytest.warns(UserWarning, match="whitebox"):
        FunctionalGraph.from_d8(coded(ways, "whitebox"))
    with pytest.warns(UserWarning, match="south"):
        FunctionalGraph.from_d8(coded(ways)[::-1])


def test_the_repr_accounts_for_every_component():
    assert "with 1 river and 2 lone cells (3 components)," in repr(FunctionalGraph.from_d8([[1, 0, 0, 0]]))
    assert "with 1 river," in repr(FunctionalGraph.from_d8([[1, 0]]))


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("favor", ["forward", "backward"])
def test_an_untrusted_raster_keeps_its_labels(rng, layout, favor):
    grid = np.where(np.arange(40)[:, None] < 20, 1 << rng.integers(0, 8, (40, 30)), 0)
    labels = rng.geometric(0.3, grid.shape)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of its loops
        river = FunctionalGraph.from_d8(grid, labels, layout=layout, favor=favor)
    river.save(saved := io.BytesIO())
    loaded, i = load(io.BytesIO(saved.getvalue()), trusted=False), np.arange(grid.size)
    assert np.array_equal(loaded.label(i), labels.ravel())
    assert np.array_equal(loaded.orbit(i).median(), river.orbit(i).median())


def test_an_untrusted_raster_may_be_far_smaller_than_its_grid(monkeypatch):
    monkeypatch.setattr("bitgrove.core.memory._ALWAYS_FITS", 0)
    monkeypatch.setattr("bitgrove.storage.untrusted._MEMORY_FOR_A_BYTE", 16)
    grid = np.zeros((1500, 1500), np.uint8)
    grid[:9, :9] = 4
    FunctionalGraph.from_d8(grid, grid * 0, layout="compact").save(saved := io.BytesIO())
    assert 16 * len(saved.getvalue()) < grid.size
    assert load(io.BytesIO(saved.getvalue()), trusted=False).power(0, 7) == 7 * 1500


def test_ctrl_c_stops_a_raster_of_middling_catchments():
    moves = np.zeros((1200, 1000), np.uint8)  # each row is a catchment
    inflow = np.zeros_like(moves)
    _tour.find_inflows(moves, inflow)
    assert stops_by_itself(partial(_tour.weigh, moves, inflow))
