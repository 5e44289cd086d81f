from ..batch._query import Query
from ..core._core import Core
from ..core.types import IntArray, WordArray

lca: Query
rise: Query

def copy_range(words_array: WordArray, start: int, stop: int, into_array: WordArray) -> None: ...
def reroot(core: Core, v: int, words_array: WordArray, places_array: IntArray, edges_array: IntArray) -> int: ...
