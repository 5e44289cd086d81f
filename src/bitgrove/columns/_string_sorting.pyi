from ..core.types import IntArray
from .utf8 import Spans

def sort(given: Spans, items_array: IntArray, ranks_array: IntArray | None = None, first_rank: int = 0) -> int: ...
