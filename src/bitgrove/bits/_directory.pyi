from ..core._core import Core
from ..core.types import AnyArray, IntArray, WordArray

__pyx_capi__: dict[str, object]

def fill_counts(
    words_array: WordArray, length: int, pattern: int, counts_array: AnyArray, sections_array: IntArray
) -> int: ...
def fill_samples(core: Core, samples_array: AnyArray) -> None: ...
def bind(
    core: Core,
    words: WordArray,
    counts: AnyArray,
    sections: IntArray,
    samples: AnyArray,
    length: int,
    total: int,
    shift: int,
    pattern: int,
) -> None: ...
