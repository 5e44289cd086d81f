from ..batch._query import Query

__pyx_capi__: dict[str, object]

slab_extreme: Query
slab_extreme_node: Query
