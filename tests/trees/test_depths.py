import dask.array as da
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models.shapes import WalkingTree, forest_arrays, make_parents

from bitgrove import Tree


@given(forest_arrays(), st.lists(st.integers(0, 300)))
def test_any_forest_in_any_chunks(parents, cuts):
    model = WalkingTree(parents)
    depths = np.array(model.depths)[model.preorder]
    expected = np.append(np.argsort(model.preorder), -1)[parents[model.preorder]].tolist()
    for chunks in (depths, depths.tolist(), iter(depths.tolist()), iter(np.split(depths, sorted(cuts)))):
        assert Tree.from_depths(chunks, forest=len(model.roots) > 1).to_parents().tolist() == expected


def test_a_long_fall_between_pieces_and_within_one():
    for depths in (np.r_[:65_536, 1:70_000, 2], np.r_[:200_000, 1, 2, 1:9]):
        assert np.array_equal(Tree.from_depths(depths).depth(np.arange(len(depths))), depths)


def test_dask_arrays_and_memory_maps(rng, tmp_path):
    parents = make_parents(rng, "uniform", 3000)
    np.save(tmp_path / "depths.npy", depths := np.array(WalkingTree(parents).depths, np.uint16))
    for lazy in (da.from_array(depths, 700), np.load(tmp_path / "depths.npy", mmap_mode="r")):
        assert np.array_equal(Tree.from_depths(lazy).to_parents(), parents)


@pytest.mark.parametrize(
    ("chunks", "words"),
    [
        ([], "at least one node"),
        ([[], [1, 2]], r"depths\[0\] is 1"),
        ([[0, 1], [3]], r"depths\[2\] is 3.*of depth 1"),
        ([[0, 1], [2, 2**63 - 1]], r"depths\[3\].*of depth 2"),
        ([[0, 1], [1, -(2**63)]], r"depths\[3\].*negative"),
        ([[0], [1, 0]], r"depths\[2\].*forest=True"),
        ([[0], [1, None]], "index 2"),
    ],
)
def test_an_error_names_its_place_in_the_whole(chunks, words):
    with pytest.raises(ValueError, match=words):
        Tree.from_depths(iter(chunks))
