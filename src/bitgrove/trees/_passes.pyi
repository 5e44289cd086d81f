from ..core.types import AnyArray, IntArray, WordArray

def add_up(
    words_array: WordArray,
    values: AnyArray,
    totals: AnyArray,
    rows: IntArray | None,
    downward: bool,
    start: int,
    stop: int,
) -> bool: ...
def inherit(words_array: WordArray, size: int, items_array: IntArray, rows_array: IntArray | None) -> None: ...
