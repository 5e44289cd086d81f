from ..core.types import AnyArray, IntArray, WordArray
from .utf8 import Spans

def front_code(given: Spans, shift: int, blob: AnyArray, offsets_array: IntArray) -> int: ...
def cut_phrases(
    blob: AnyArray,
    offsets_array: IntArray,
    longer_array: AnyArray,
    counts_array: IntArray | None,
    codes_array: IntArray | None,
    words_array: WordArray | None,
    bits_array: IntArray | None,
) -> None: ...
def spell_out(
    blob: AnyArray,
    bits_array: IntArray,
    phrases_array: WordArray,
    lookup_array: AnyArray,
    offsets_array: IntArray,
    text: AnyArray | None,
) -> bool: ...
def undo_front_coding(
    blob: AnyArray, buckets_array: IntArray, shift: int, offsets_array: IntArray, text: AnyArray | None
) -> bool: ...
