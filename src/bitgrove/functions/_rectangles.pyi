from ..batch._query import Query

slab_extreme: Query
slab_extreme_node: Query
