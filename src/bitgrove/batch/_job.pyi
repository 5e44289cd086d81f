from collections.abc import Sequence
from typing import final

from typing_extensions import Self

from ..core._core import Core
from ..core.types import AnyArray, IntArray
from ._plan import Planned

@final
class Job:
    def __new__(
        cls,
        query: Planned,
        core: Core,
        columns: Sequence[AnyArray],
        answers: Sequence[AnyArray],
        offsets: IntArray | None = None,
    ) -> Self: ...
    def run(self, start: int, stop: int) -> tuple[int, int] | None: ...

__pyx_capi__: dict[str, object]
