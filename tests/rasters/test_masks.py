import numpy as np
import pytest
import xarray

from bitgrove import FunctionalGraph
from bitgrove.rasters import d8

STEPS = np.array([(0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1)])
HOLDERS = {
    "mask": np.ma.masked_array,
    "nan": lambda cells, mask: xarray.DataArray(cells).where(~mask),
    "fill": lambda cells, mask: xarray.DataArray(np.where(mask, 255, cells), attrs={"_FillValue": np.uint8(255)}),
}


@pytest.mark.filterwarnings("ignore:.*on loops")
@pytest.mark.parametrize("holder", HOLDERS)
@pytest.mark.parametrize("cells_at_once", [1, 40, 10**6])
def test_a_masked_cell_takes_no_flow(rng, monkeypatch, holder, cells_at_once):
    monkeypatch.setattr(d8, "_CELLS_AT_ONCE", cells_at_once)
    ways, mask = rng.integers(0, 8, (11, 13)), rng.random((11, 13)) < 0.15
    expected = []
    for cell, way in np.ndenumerate(ways):
        row, column = cell + STEPS[way]
        flows = not mask[cell] and 0 <= row < 11 and 0 <= column < 13 and not mask[row, column]
        expected.append(row * 13 + column if flows else cell[0] * 13 + cell[1])
    assert FunctionalGraph.from_d8(HOLDERS[holder](2**ways, mask)).power(range(143), 1).tolist() == expected


@pytest.mark.parametrize(
    ("grid", "coding", "words"),
    [
        (np.zeros((2, 2)), "esri", "none of the directions"),
        (np.ma.masked_all((2, 2), int), "esri", "mask"),
        ([[1.5 * np.pi, 1.25 * np.pi]], "esri", "angles"),
        ([[0, 1.25 * np.pi]], "saga", "angles"),
    ],
)
def test_grids_without_directions_get_a_warning(grid, coding, words):
    with pytest.warns(UserWarning, match=words) as caught:
        FunctionalGraph.from_d8(grid, directions=coding)
    assert caught[0].filename == __file__
