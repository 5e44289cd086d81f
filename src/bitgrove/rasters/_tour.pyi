from typing import final

from ..core.types import AnyArray, IntArray, WordArray

@final
class Rows:
    def __new__(cls, width: int, is_narrow: bool) -> Rows: ...

def find_inflows(state: AnyArray, inflow: AnyArray) -> None: ...
def find_runs(state: AnyArray, inflow: AnyArray, edges_array: IntArray | None) -> tuple[int, int]: ...
def weigh(state: AnyArray, inflow: AnyArray) -> AnyArray: ...
def write_forest(
    state: AnyArray,
    inflow: AnyArray,
    roots_array: IntArray,
    words_array: WordArray,
    cells_array: IntArray | None,
    is_sampled: bool,
) -> AnyArray: ...
