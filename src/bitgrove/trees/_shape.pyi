from ..batch._query import Query
from ..core._core import Core
from ..parentheses.parentheses import Parentheses
from ..storage.structure import Structure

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

def bind(core: Core, parentheses: Parentheses, ids: Structure | None) -> None: ...
