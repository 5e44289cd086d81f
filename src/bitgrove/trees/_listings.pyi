from ..batch._query import Query

ancestors: Query
path: Query
descendants: Query
leaves: Query
