from ..batch._query import Query
from ..core._core import Core
from ..core.types import AnyArray

below: Query
traced_below: Query
traced_code: Query
traced_value: Query

def is_plain_integers(core: Core) -> bool: ...
def value_at(core: Core, code: int) -> int | float | None: ...
def count_below(core: Core, bound: object, inclusive: bool) -> int: ...
def code_of(core: Core, label: object) -> int | None: ...
def bind(
    core: Core,
    keys: AnyArray | None,
    size: int,
    kind: int,
    is_dense: bool,
    first: int,
    negative_zero: bool,
    is_wide: bool,
    is_timed: bool,
) -> None: ...
def code_range(core: Core, low: object, high: object) -> tuple[int, int] | None: ...
def values_of(core: Core, codes: int | AnyArray) -> int | float | AnyArray | None: ...
def ask_by_number(query: Query, record: type, owner: object, v: object, label: object, /) -> object: ...
