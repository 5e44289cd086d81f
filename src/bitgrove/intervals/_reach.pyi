from ..batch._query import Query
from ..bits.directory import Directory
from ..core._core import Core
from ..core.types import BoolArray, IntArray, WordArray
from ..sequences.wavelet import Wavelet
from .small_numbers import SmallNumbers

__pyx_capi__: dict[str, object]
reach: Query

def find_reaches(
    starts: IntArray, ends: IntArray, groups_array: IntArray | None, wraps: BoolArray | None, closed: bool
) -> IntArray: ...
def write_endpoints(
    reaches_array: IntArray, words_array: WordArray, shifts_array: IntArray | None, measure: bool = False
) -> tuple[int, int]: ...
def deepest_start(reaches_array: IntArray) -> int: ...
def choose_apart(reaches_array: IntArray) -> int: ...
def color_greedily(reaches_array: IntArray) -> None: ...
def bind(
    core: Core,
    size: int,
    starts: Directory,
    ends: Directory,
    spans: SmallNumbers | None,
    shifts: SmallNumbers | None,
    wrapped: Wavelet | None,
) -> None: ...
