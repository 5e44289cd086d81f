from ..batch._query import Query
from ..columns.totals import Totals
from ..core._core import Core
from ._base import Summary
from .wavelet import Wavelet

__pyx_capi__: dict[str, object]
check_range: Query

size: Summary
elements: Summary
signed_sum: Summary
unsigned_sum: Summary
float_sum: Summary
signed_sum_and_missing: Summary
unsigned_sum_and_missing: Summary
float_sum_and_missing: Summary
integer_mean: Summary
kth: Summary
lower_quantile: Summary
quantile: Summary
linear_quantile: Summary
neighbor: Summary
count: Summary
majority: Summary
value_counts: Summary
argkth: Summary
extreme: Summary
report: Summary
top: Summary
SUMMARIES: dict[str, Summary]

def range_selector(owner: Core, wavelet: Wavelet | None, totals: Totals | None) -> Core: ...
