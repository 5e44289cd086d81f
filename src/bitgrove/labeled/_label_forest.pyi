from ..batch._query import Query
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.types import IntArray, WordArray
from ..parentheses.parentheses import Parentheses
from ..sequences.wavelet import Wavelet
from .frequent_labels import FrequentLabels

__pyx_capi__: dict[str, object]
code: Query

def fill_walk(words_array: WordArray, codes_array: IntArray, walk_array: IntArray) -> None: ...
def fill_forest(
    words_array: WordArray, codes_array: IntArray, cursors_array: IntArray, forest_array: WordArray
) -> None: ...
def bind(
    core: Core,
    tree: Parentheses,
    forest: Parentheses | None,
    wavelet: Wavelet,
    exceptions: EliasFano | None,
    zeros_before: EliasFano | None,
    starts: PackedArray | None,
    shifts: PackedArray | None,
    listed: PackedArray | None,
    first_listed: int,
    frequent: FrequentLabels | None,
) -> None: ...
