from ..bits.totals import Totals
from ..core._core import Core
from ..core._query import Query
from .wavelet import Wavelet

check_range: Query

def summaries(columns: int) -> dict[str, Query]: ...
def range_selector(owner: Core, wavelet: Wavelet | None, totals: Totals | None) -> Core: ...
