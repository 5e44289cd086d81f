from collections.abc import Sequence
from typing import final

from typing_extensions import Self

from ..core._core import Core
from ..core.types import AnyArray, IntArray
from ._query import Query

@final
class Job:
    def __new__(
        cls,
        query: Query,
        core: Core,
        columns: Sequence[AnyArray],
        answers: Sequence[AnyArray],
        offsets: IntArray | None = None,
    ) -> Self: ...
    def run(self, start: int, stop: int) -> tuple[int, int] | None: ...

ANSWER_BATCH: object
