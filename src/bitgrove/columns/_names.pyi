from ..batch._query import Query
from ..core._core import Core
from ..core.types import AnyArray, IntArray, WordArray
from .integers import Integers
from .lexicon import Lexicon
from .utf8 import Spans

__pyx_capi__: dict[str, object]
find_integers: Query

def find_texts(core: Core, items: tuple[object, ...] | AnyArray, found_array: IntArray) -> bool: ...
def find_spans(core: Core, given: Spans, found_array: IntArray) -> None: ...
def find_text(core: Core, key: str) -> int: ...
def fill_table(
    core: Core, words: WordArray, slots: int, width: int, tag_bits: int, seed: int, firsts_array: IntArray | None = None
) -> int: ...
def read_text(core: Core, position: int) -> str: ...
def read_texts(
    core: Core,
    positions_array: IntArray,
    strings: AnyArray | None,
    offsets_array: IntArray | None = None,
    blob: AnyArray | None = None,
) -> None: ...
def bind(
    core: Core,
    codes: Integers | None,
    lexicon: Lexicon | None,
    table: tuple[WordArray, int, int, int, int] | None,
    is_plain: bool,
    is_searchable: bool,
    is_complete: bool,
) -> None: ...
