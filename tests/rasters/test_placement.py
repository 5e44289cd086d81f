"""Grids and layers from xarray, however they lie, beside the same arrays with north first."""

import io
import itertools
import pickle

import numpy as np
import pytest
import xarray

from bitgrove import FunctionalGraph, load

pytestmark = [pytest.mark.plain_python, pytest.mark.filterwarnings("error")]

FLOW = np.uint8([[2, 4, 8, 16], [1, 2, 4, 8], [1, 1, 0, 16]])
RAIN = 2 ** np.arange(12).reshape(3, 4)
TOTALS = FunctionalGraph.from_d8(FLOW).sum_basins(RAIN)
LIES = list(itertools.product([1, -1], [1, -1], [False, True]))


def on_map(cells, y=(52.0, 51, 50), x=(5.0, 6, 7, 8), dims=("lat", "lon")):
    return xarray.DataArray(cells, dims=dims, coords=dict(zip(dims, (list(y), list(x)), strict=True)))


def lying(grid, lie):
    return grid[:: lie[0], :: lie[1]].T if lie[2] else grid[:: lie[0], :: lie[1]]


@pytest.mark.parametrize("ours", LIES)
def test_every_layer_is_placed_by_its_coordinates(ours):
    flow = lying(on_map(FLOW), ours)
    river, marked = FunctionalGraph.from_d8(flow), RAIN == 2**5
    for theirs in LIES:
        rain = lying(on_map(RAIN), theirs)
        assert (river.sum_basins(rain) == lying(TOTALS, ours)).all()
        assert (river.sum_orbits(rain) == river.sum_orbits(lying(RAIN, ours))).all()
        assert (river.first_marked(rain == 2**5) == river.first_marked(lying(marked, ours))).all()
        for labeled in (FunctionalGraph.from_d8(flow, rain), river.with_labels(rain)):
            assert (labeled.label(range(12)) == lying(RAIN, ours).ravel()).all()
            assert (labeled.sum_basins(rain) == lying(TOTALS, ours)).all()


@pytest.mark.parametrize("lie", LIES)
def test_a_plain_grid_has_north_first(lie):
    assert (FunctionalGraph.from_d8(FLOW).sum_basins(lying(on_map(RAIN), lie)) == TOTALS).all()


def test_a_grid_in_codes_of_its_own_may_lie_any_way():
    river = FunctionalGraph.from_d8(FLOW[::-1], directions=(1, 128, 64, 32, 16, 8, 4, 2))
    with pytest.warns(UserWarning, match="by position"):
        assert (river.sum_basins(on_map(RAIN)[::-1]) == TOTALS[::-1]).all()


@pytest.mark.parametrize("y", [(52.0, 51, 50), (60.0, 51, 50)])
def test_the_placement_is_saved(y):
    river = FunctionalGraph.from_d8(on_map(FLOW, y)[::-1])
    river.save(file := io.BytesIO())
    copies = [load(io.BytesIO(file.getvalue()), trusted=trusted) for trusted in (True, False)]
    for copy in (*copies, pickle.loads(pickle.dumps(river))):
        assert (copy.sum_basins(on_map(RAIN, y)) == TOTALS[::-1]).all()


def test_layers_with_other_names_more_cells_and_more_dimensions():
    river, rain = FunctionalGraph.from_d8(on_map(FLOW)), on_map(RAIN)
    wider = on_map(np.pad(RAIN, 1), np.float32([53.01, 52.01, 51.01, 50.01, 49.01]), range(4, 10), ("y", "x"))
    for layer in (wider.T, rain[[1, 2, 0]], xarray.DataArray(RAIN.T, dims=("lon", "lat")), xarray.DataArray(RAIN)):
        assert (river.sum_basins(layer) == TOTALS).all()
    assert (river.sum_basins(rain[::-1].expand_dims("band")) == TOTALS[None]).all()
    assert (river.sum_basins(wider.expand_dims(time=3)) == TOTALS[..., None]).all()


@pytest.mark.parametrize("x", [(6.0, 7, 8, 9), (5.5, 6.5, 7.5, 8.5), (5e5, 6e5, 7e5, 8e5), np.arange(5, 8.1, 0.5)])
def test_a_layer_with_other_cells_is_refused(x):
    with pytest.raises(ValueError, match="coordinates of the values along 'lon'"):
        FunctionalGraph.from_d8(on_map(FLOW)).sum_basins(on_map(np.ones((3, len(x))), x=x))


@pytest.mark.parametrize("dims", [("lat", "lon"), ("y", "x")])
@pytest.mark.parametrize("x", [(358.0, 359, 0, 1), (178.0, 179, -180, -179)])
def test_longitudes_may_wrap(dims, x):
    flow, rain = on_map(FLOW, x=x, dims=dims), on_map(RAIN, x=(np.array(x) + 90) % 360 - 90, dims=dims)
    assert (FunctionalGraph.from_d8(flow).sum_basins(rain) == TOTALS).all()
    assert (FunctionalGraph.from_d8(flow[:, ::-1]).sum_basins(rain) == TOTALS[:, ::-1]).all()
    with pytest.raises(ValueError, match="not in order"):
        FunctionalGraph.from_d8(flow.sortby(dims[1]))


def test_global_grids():
    rain = on_map(np.roll(RAIN, 2, axis=1), x=(-180.0, -90, 0, 90))
    assert (FunctionalGraph.from_d8(on_map(FLOW, x=(0.0, 90, 180, 270))).sum_basins(rain) == TOTALS).all()
    with pytest.warns(UserWarning, match="3 cells flow across"):
        FunctionalGraph.from_d8(on_map(np.ones((3, 4)), x=(0.0, 90, 180, 270)))


@pytest.mark.parametrize(
    "marks",
    [
        ({"axis": "Y"}, {"axis": "X"}),
        ({"units": "degrees_north"}, {"units": "degree_E"}),
        ({"standard_name": "projection_y_coordinate"}, {}),
        ({}, {"standard_name": "grid_longitude"}),
    ],
)
def test_axes_are_known_by_their_attributes(marks):
    flow = on_map(FLOW, dims=("j", "i"))
    flow["j"].attrs, flow["i"].attrs = marks
    for lie in LIES:
        assert (FunctionalGraph.from_d8(lying(flow, lie)).sum_basins(on_map(RAIN)) == lying(TOTALS, lie)).all()


def test_coordinates_beside_the_dimensions():
    rows, columns = np.indices((3, 4))
    straight = {"lat": ("row", [52.0, 51, 50]), "lon": ("col", [5.0, 6, 7, 8])}
    curved = {"lat": (("row", "col"), 52 - rows + columns / 9), "lon": (("row", "col"), 5 + columns + rows / 9)}
    for coords, lie in itertools.product((straight, curved), LIES):
        flow, rain = (xarray.DataArray(cells, dims=("row", "col"), coords=coords) for cells in (FLOW, RAIN))
        assert (FunctionalGraph.from_d8(lying(flow, lie)).sum_basins(rain) == lying(TOTALS, lie)).all()


def test_numbers_of_pixels_say_nothing_of_north():
    flow, rain = (on_map(cells, range(3), range(4), ("y", "x")) for cells in (FLOW, RAIN))
    assert (FunctionalGraph.from_d8(flow).sum_basins(rain[::-1]) == TOTALS).all()
    with pytest.warns(UserWarning, match="not marked as an axis"):
        FunctionalGraph.from_d8(on_map(FLOW, (50.5, 51.5, 52.5), dims=("j", "i")))
