from ..batch._query import Query

check_ids: Query
check_ids_or_none: Query
