from typing import Literal

from ..core._core import Core
from ..core.types import AnyArray, IntArray

def answer(
    core: Core,
    asked: Literal["all", "share", "majority", "rooted", "unrooted"],
    share: float,
    members_array: IntArray,
    offsets_array: IntArray,
    skip_none: bool,
    answers: AnyArray,
    start: int,
    stop: int,
) -> tuple[int, int] | None: ...
