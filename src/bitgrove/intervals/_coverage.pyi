from ..bits.directory import Directory
from ..bits.eliasfano import EliasFano
from ..core._core import Core
from ..core.types import IntArray
from .bounds import Question
from .hops import HopForest
from .regions import Regions

count_cover: Question
cover: Question
gaps: Question

def sweep_depths(
    starts_array: IntArray, ends_array: IntArray, cuts_array: IntArray | None, depths_array: IntArray | None
) -> int: ...
def bind(
    core: Core, regions: Regions, forest: HopForest, last_ends: Directory | None, solid_trees: EliasFano | None
) -> None: ...
