from typing import final

from ..core.types import AnyArray, FloatArray, IntArray, WordArray

@final
class Parser:
    def __new__(cls, name_limit: int) -> Parser: ...
    def feed(self, piece: bytes, position: int, final: bool) -> tuple[int, bool, str | None]: ...
    def finish(self) -> tuple[WordArray, FloatArray | None, AnyArray, IntArray, IntArray]: ...

def format_tree(
    words_array: WordArray,
    count: int,
    blob: AnyArray | None,
    offsets_array: IntArray | None,
    lengths_array: FloatArray | None,
) -> str: ...
