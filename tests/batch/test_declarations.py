"""A mistake in a declaration fails when its class is made. This module has postponed annotations, on purpose."""

from __future__ import annotations

import pytest

import bitgrove as bg
from bitgrove.batch._query import Query
from bitgrove.batch.query import query
from bitgrove.core.types import Ids, Ints
from bitgrove.storage.indexes import index
from bitgrove.trees import _shape

pytestmark = pytest.mark.plain_python


def make_class(source):
    names = {"Tree": bg.Tree, "BitVector": bg.BitVector, "query": query, "index": index, "_shape": _shape}
    exec(f"class Mine(Tree):\n    @index\n    def _tops(self): ...\n    {source}\n    def top(self, v): ...", names)


def test_a_sound_declaration_is_taken():
    make_class("@query(kernel=_shape.parent, needs=[_tops, Tree._heights], ids=['v', 'return'])")


@pytest.mark.parametrize(
    ("source", "error", "message"),
    [
        ("@query(needs=[_topps])", NameError, "_topps"),
        ("@query(needs=['_tops'])", TypeError, "no index of that class"),
        ("@query(variants={'post': [BitVector._select1]})", TypeError, "no index of that class"),
        ("@query(ids=['u'])", TypeError, "no parameter 'u'"),
        ("@query(sets=['nodes'])", TypeError, "no parameter 'nodes'"),
        ("@query(kernel=_shape.lca)", TypeError, "takes 2 arguments"),
        ("@query(need=[_tops])", TypeError, "need"),
        ("@index(made_from=['_lenghts'])", TypeError, "no field"),
    ],
)
def test_a_misspelling_fails_at_import(source, error, message):
    with pytest.raises(error, match=message):
        make_class(source)


class Family(bg.Tree):
    @query(ids=["person", "return"])
    def grandparent(self, person: Ids) -> Ints:
        return self.parent(self.parent(person))


def test_no_caller_depends_on_the_names_of_parameters_or_on_evaluated_annotations():
    family = Family.from_parents([-1, 0, 1], names=["Ada", "Byron", "Cleo"])
    assert family.by_name.grandparent(person=["Cleo", "Byron"]).tolist() == ["Ada", ""]
    assert bg.entry_point(family, "grandparent").is_native


@pytest.mark.parametrize("name", [name for name in bg.__all__ if hasattr(getattr(bg, name), "by_name")])
def test_a_declaration_agrees_with_its_kernel_on_what_is_an_id(name):
    for query_name, member in vars(getattr(bg, name)).items():
        declared = getattr(member, "declaration", None)
        if declared and isinstance(declared.kernel, Query):
            arguments, answers = declared.kernel.signature[1:]
            assert [a for a, each in enumerate(arguments) if each.kind.is_id] == [*declared.ids.values()], query_name
            assert declared.gives_ids or answers != ("id",), query_name
