from typing import Any

import numpy as np

from ..batch._query import Query
from ..core._core import Core
from ..core.types import AnyArray, IntArray
from .alphabet import Alphabet
from .sorted_keys import SortedKeys

ASK_BELOW: int
ASK_UP_TO: int
ASK_CODE: int
SIGNED_FORM: int
look_up_integer: Query
look_up_float: Query
integer_value: Query
float_value: Query

def count_below(core: Core, bounds: object, inclusive: bool) -> Any: ...
def codes_of(core: Core, labels: object) -> Any: ...
def code_range(core: Core, low: object, high: object) -> tuple[Any, Any] | None: ...
def count_stored_below(core: Core, numbers: AnyArray, inclusive: bool) -> IntArray: ...
def codes_of_stored(core: Core, numbers: AnyArray) -> IntArray: ...
def ask_by_number(query: Query, record: type, owner: object, v: object, label: object, /) -> object: ...
def stored_value(core: Core, code: int) -> Any: ...
def stored_values(core: Core, codes: IntArray, dtype: np.dtype[Any], must_be_valid: bool) -> Any: ...
def values_of(alphabet: Alphabet, codes: object) -> Any: ...
def set_nan_code(core: Core, code: int) -> None: ...
def bind(
    core: Core,
    dtype: np.dtype[Any],
    size: int,
    keys: AnyArray | None,
    coded: SortedKeys | None,
    first: int,
    negative_zero: bool,
    unit: tuple[int, bool, int] | None,
) -> None: ...
