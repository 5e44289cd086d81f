from ..batch._query import Query
from ..core.types import IntArray, WordArray

lca: Query
rise: Query

def copy_bits(words_array: WordArray, starts_array: IntArray, stops_array: IntArray, into_array: WordArray) -> None: ...
