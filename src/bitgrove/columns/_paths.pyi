from ..core.types import AnyArray, IntArray
from .utf8 import Spans

def tidy(given: Spans, separator_bytes: bytes, offsets_array: IntArray | None, blob: AnyArray | None) -> int: ...
def number_prefixes(
    given: Spans, separator_bytes: bytes, parents_array: IntArray, prefixes: Spans, slots_array: IntArray, seed: int
) -> int: ...
