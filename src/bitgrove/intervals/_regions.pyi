from ..batch._query import Query
from ..bits.eliasfano import EliasFano
from ..core._core import Core
from .covers import Checkpoints
from .regions import Regions

count_overlapping: Query
overlapping: Query
closest: Query
count_overlapping_by_keys: Query
overlapping_by_keys: Query
closest_by_keys: Query
coordinates: Query
spans: Query

def bind(core: Core, regions: Regions, checkpoints: Checkpoints | None, outer: EliasFano | None) -> None: ...
