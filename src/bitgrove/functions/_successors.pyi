from ..batch._query import Query

next_labeled: Query
meet_labeled: Query
