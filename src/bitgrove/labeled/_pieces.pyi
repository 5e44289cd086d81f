from ..bits.eliasfano import EliasFano
from ..core._core import Core
from ..core.types import WordArray
from ..parentheses.parentheses import Parentheses

__pyx_capi__: dict[str, object]

def mark_pieces(parentheses: Core, height: int, most_nodes: int, marks_array: WordArray) -> None: ...
def bind(core: Core, tree: Parentheses, shape: Parentheses, cuts: EliasFano) -> None: ...
