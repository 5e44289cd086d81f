from ..batch._query import Query
from ..columns.alphabet import Alphabet
from ..core._core import Core

__pyx_capi__: dict[str, object]
KEY_LIMIT: int
as_float: Query

def bind(core: Core, step: int, phase: int, open_keys: tuple[int, int] | None, is_time: bool) -> None: ...
def bind_floats(core: Core, alphabet: Alphabet) -> None: ...
