from ..batch._query import Query

NO_ROOM: tuple[type[Exception], str]
k_nearest: Query
within: Query
