from ..bits.packed import PackedArray
from ..core.types import AnyArray, BoolArray, IntArray, WordArray

def add_up(
    words_array: WordArray,
    values: AnyArray,
    totals: AnyArray,
    rows: IntArray | PackedArray | None,
    downward: bool,
    start: int,
    stop: int,
) -> bool: ...
def find_marked(
    words_array: WordArray,
    size: int,
    marks_array: BoolArray,
    found_array: IntArray,
    rows: IntArray | PackedArray | None,
) -> None: ...
def height_bound(words_array: WordArray, size: int) -> int: ...
def add_small_integers(
    words_array: WordArray, values_array: AnyArray, totals_array: AnyArray, downward: bool
) -> bool: ...
