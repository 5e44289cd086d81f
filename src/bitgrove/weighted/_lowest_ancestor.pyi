from ..batch._query import Query
from ..core._core import Core
from ..core.types import IntArray, WordArray

by_descent: Query
by_counts: Query

def fill_upper_forests(
    wavelet: Core, words_array: WordArray, walk_array: IntArray, spare_array: IntArray, forests_array: WordArray
) -> None: ...
