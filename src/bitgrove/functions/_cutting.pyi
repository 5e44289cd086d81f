from ..core.types import AnyArray, IntArray, WordArray

def cut(
    f: IntArray,
    elements: AnyArray,
    order: IntArray,
    nodes: IntArray,
    parentheses: WordArray,
    roots: WordArray,
    cycle_starts: WordArray,
    /,
) -> None: ...
