from ..core.types import IntArray, WordArray

def cut(
    f: IntArray,
    elements: IntArray,
    order: IntArray,
    nodes: IntArray,
    parentheses: WordArray,
    roots: WordArray,
    cycle_starts: WordArray,
    /,
) -> None: ...
def list_tails_in_postorder(words: WordArray, roots: IntArray, cycles: IntArray, listing: IntArray, /) -> None: ...
def add_up_subtrees(words: WordArray, items: IntArray, stack: IntArray, /) -> None: ...
