from ..core.types import AnyArray, IntArray
from .utf8 import Spans

__pyx_capi__: dict[str, object]

def encode(strings: tuple[str | bytes, ...], offsets_array: IntArray, blob: AnyArray | None) -> None: ...
def decode(given: Spans, strings: AnyArray) -> None: ...
def gather(given: Spans, offsets_array: IntArray, blob: AnyArray) -> None: ...
def tally_stems(given: Spans, tallies_array: AnyArray, seed: int) -> None: ...
def find_kinds(
    given: Spans,
    kinds_array: IntArray,
    numbers_array: IntArray | None,
    seed: int,
    early_only: bool,
    tallies_array: AnyArray | None,
    least: int,
) -> bytes: ...
