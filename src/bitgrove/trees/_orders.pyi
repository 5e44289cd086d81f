from ..batch._query import Query
from ..core.types import IntArray, WordArray

__pyx_capi__: dict[str, object]
level_first: Query
level_last: Query
level_next: Query
level_previous: Query
next_internal: Query
previous_internal: Query
pre_select: Query
post_rank: Query
post_select: Query
in_rank: Query
in_select: Query

def fill_depths(words: WordArray, depths: IntArray) -> None: ...
def fill_postorder(words: WordArray, nodes: IntArray) -> None: ...
def fill_grouped(keys: IntArray, ends: IntArray, order: IntArray) -> None: ...
