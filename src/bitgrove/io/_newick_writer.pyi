from ..columns.utf8 import Utf8
from ..core.types import FloatArray, WordArray

def format_stretch(
    words_array: WordArray,
    excess: int,
    start: int,
    stop: int,
    names: Utf8 | None,
    lengths_array: FloatArray | None,
    quote_underscores: bool,
) -> str: ...
