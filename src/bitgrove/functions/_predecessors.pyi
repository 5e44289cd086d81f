from ..batch._query import Query

previous_labeled: Query
