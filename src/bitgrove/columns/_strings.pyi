from ..core._core import Core
from ..core.types import AnyArray, IntArray, WordArray
from .utf8 import Spans

__pyx_capi__: dict[str, object]

def search(core: Core, probe: str | bytes, answer: int) -> int: ...
def search_many(core: Core, given: Spans, answer: int, out_array: IntArray) -> None: ...
def read_one(core: Core, index: int, as_bytes: bool) -> str | bytes: ...
def read(core: Core, indexes_array: IntArray, out_array: AnyArray, as_bytes: bool) -> None: ...
def bind(
    core: Core,
    blob: AnyArray,
    packed: object,
    sparse: object,
    phrases: tuple[WordArray, AnyArray] | None,
    size: int,
    shift: int,
    longest: int,
    largest_bucket: int,
) -> None: ...
