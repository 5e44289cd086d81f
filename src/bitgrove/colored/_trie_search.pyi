from ..batch._query import Query

number: Query
has_color: Query
nearest: Query
nearest_ancestor: Query
nearest_descendant: Query
