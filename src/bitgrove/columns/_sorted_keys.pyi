from typing import Any

import numpy as np

from ..batch._query import Query
from ..core._core import Core
from ..core.types import AnyArray, IntArray
from .integers import Ascending

__pyx_capi__: dict[str, object]
keys_at: Query

def bind(
    core: Core,
    dtype: np.dtype[Any],
    integers: Ascending,
    divisor: float,
    exceptions: AnyArray,
    exception_codes: IntArray,
) -> None: ...
