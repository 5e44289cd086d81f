from ..batch._query import Query
from ..core._core import Core
from ..core.types import IntArray
from ..parentheses.parentheses import Parentheses
from ..storage.structure import Structure

__pyx_capi__: dict[str, object]
to_preorder: Query
to_preorder_or_none: Query
from_preorder: Query
parent: Query
degree: Query
children: Query
child: Query
child_rank: Query
first_child: Query
last_child: Query
next_sibling: Query
previous_sibling: Query
is_leaf: Query
depth: Query
ancestor: Query
root_of: Query
is_ancestor: Query
lca: Query
hops: Query
subtree_size: Query
opening: Query
closing: Query
height: Query
leftmost_leaf: Query
rightmost_leaf: Query
leaf_count: Query
leaf_rank: Query
leaf_select: Query

def list_roots(core: Core, roots_array: IntArray | None) -> int: ...
def bind(
    core: Core, parentheses: Parentheses, ids: Structure | None, visits: Structure | None, diameters: Structure | None
) -> bool: ...
