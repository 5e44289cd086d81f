from ..batch._query import Query
from ..bits.eliasfano import EliasFano
from ..core._core import Core
from .bounds import Question
from .checkpoints import Checkpoints
from .regions import Regions

__pyx_capi__: dict[str, object]
count_overlapping: Question
overlapping: Question
closest: Question
either_side: Question
coordinates: Question
spans: Query

def bind(core: Core, regions: Regions, checkpoints: Checkpoints | None, outer: EliasFano | None) -> None: ...
