from ..batch._query import Query
from ..bits.directory import Directory
from ..core._core import Core
from ..core.types import WordArray
from .distant import DistantPairs
from .excess import Minima
from .siblings import Runs

access: Query
rank: Query
select: Query
pair_at: Query
excess: Query
match: Query
enclose: Query
forward_search: Query
backward_search: Query
argmin_excess: Query
argmax_excess: Query

def first_unopened(core: Core) -> int: ...
def bind(
    core: Core,
    words: WordArray,
    opens: Directory,
    minima: Minima,
    closes: Directory | None,
    leaves: Directory | None,
    maxima: Minima | None,
    runs: Runs | None,
    ancestors: DistantPairs | None,
) -> None: ...
