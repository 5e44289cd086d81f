from collections.abc import Sequence

from ..core._core import Core
from ..core.types import AnyArray, IntArray, WordArray
from ..storage.structure import Structure

__pyx_capi__: dict[str, object]

RARE: int

def collect_bits(values_array: AnyArray, used_array: WordArray, ends_array: IntArray) -> None: ...
def fill_digits(values_array: AnyArray, position: int, width: int, digits_array: IntArray) -> None: ...
def fill_frames(
    values_array: IntArray, bases_array: IntArray, starts_array: IntArray, words_array: WordArray
) -> None: ...
def bind_frames(core: Core, size: int, words: WordArray, bases: Structure, starts: Structure) -> None: ...
def bind(
    core: Core,
    rows: int,
    is_float: bool,
    planes: Sequence[tuple[Structure, int, int]],
    exponents: Sequence[int],
    steps: Structure | None,
    divisor: float,
    cancels: bool,
) -> None: ...
