from ..bits.directory import Directory
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..core._core import Core
from ..core._query import Query
from ..core.types import IntArray, WordArray
from .reach import SmallNumbers

reach: Query

def find_reaches(
    starts_array: IntArray, ends_array: IntArray, groups_array: IntArray | None, closed: bool, reaches_array: IntArray
) -> None: ...
def write_endpoints(reaches_array: IntArray, words_array: WordArray, shifts_array: IntArray | None) -> None: ...
def bind_numbers(core: Core, packed: PackedArray | None, sums: EliasFano | None, size: int) -> None: ...
def bind(
    core: Core, size: int, starts: Directory, ends: Directory, spans: SmallNumbers | None, shifts: SmallNumbers | None
) -> None: ...
