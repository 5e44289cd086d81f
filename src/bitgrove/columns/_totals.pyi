from collections.abc import Sequence

from ..core._core import Core
from ..core.types import AnyArray, IntArray, WordArray
from ..storage.structure import Structure

__pyx_capi__: dict[str, object]

def collect_bits(values_array: AnyArray, used_array: WordArray) -> None: ...
def fill_digits(values_array: AnyArray, position: int, width: int, digits_array: IntArray) -> None: ...
def bind(
    core: Core,
    rows: int,
    is_float: bool,
    planes: Sequence[Structure],
    exponents: Sequence[int],
    slopes: Sequence[int],
    ascending: bool,
) -> None: ...
