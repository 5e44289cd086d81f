"""Users' subclasses keep working, whatever they override."""

import pytest

import bitgrove as bg

pytestmark = pytest.mark.plain_python


def test_a_query_that_is_overridden_is_still_asked_by_name_and_prepared():
    class CountedFromOne(bg.Tree):
        def depth(self, v):
            return super().depth(v) + 1

    tree = CountedFromOne.from_parents([-1, 0], names=["a", "b"]).prepare("depth")
    assert tree.by_name.depth(["a", "b"]).tolist() == [1, 2]


def test_a_constructor_need_not_take_the_keywords_that_are_not_used():
    class Bookings(bg.IntervalGraph):
        def __init__(self, starts, ends, closed=False, groups=None, layout="fast", keep_coordinates=False):
            super().__init__(starts, ends, closed, groups, layout, keep_coordinates)

    assert Bookings.from_frame({"start": [0, 1], "end": [2, 3]}).adjacent(0, 1)


def test_only_a_structure_with_names_has_by_name():
    assert not hasattr(bg.FunctionalGraph([0]), "by_name")
    assert hasattr(bg.FunctionalGraph([0], names=["a"]), "by_name")
