"""NumPy's sorts, searches and gathers, made so that Ctrl-C need not wait for them."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from .types import AnyArray, IntArray, WordArray

R = TypeVar("R")

# Fewer items are sorted in a fraction of a second.
_MANY = 2**20
_MANY_MOVED = 2**16
# Multiples of the golden ratio, modulo 1.
_SAMPLED = np.arange(1, 513) * 0.6180339887498949 % 1


def interruptibly(function: Callable[..., R], array: AnyArray, *arguments: Any, **options: Any) -> R:
    """`function(array, ...)`, which must release the GIL. After Ctrl-C it runs on unseen, and its result is dropped."""
    if array.size < _MANY or threading.current_thread() is not threading.main_thread():
        return function(array, *arguments, **options)
    results: list[R] = []
    errors: list[Exception] = []

    def work() -> None:
        try:
            results.append(function(array, *arguments, **options))
        except Exception as error:
            errors.append(error)

    worker = threading.Thread(target=work, daemon=True)
    try:
        worker.start()
    except RuntimeError:  # no thread to be had
        work()
    else:
        worker.join()
    if errors:
        raise errors.pop()
    return results.pop()


def stretches(size: int) -> list[slice]:
    """Slices that cover `range(size)`, each short enough to be gathered or scattered in a moment."""
    return [slice(start, min(start + _MANY_MOVED, size)) for start in range(0, size, _MANY_MOVED)]


def gathered(array: AnyArray, order: IntArray) -> AnyArray:
    """`array[order]` for two vectors."""
    result = np.empty(len(order), array.dtype)
    # `take` is faster, but copies any other array whole.
    pick: Any = array.take if array.flags.c_contiguous and array.flags.aligned else array.__getitem__
    for some in stretches(len(order)):
        result[some] = pick(order[some])
    return result


def order_of_words(words: WordArray, row_bits: int) -> IntArray:
    """The stable order of words that leave room for a row. It uses them up.

    Sorting words that carry their row is several times faster than any argsort.
    """
    words <<= np.uint64(row_bits)
    words |= np.arange(len(words), dtype=np.uint64)
    interruptibly(np.ndarray.sort, words)
    words &= np.uint64(2**row_bits - 1)
    return words.view(np.int64)


def distinct_keys(keys: WordArray) -> tuple[WordArray, IntArray]:
    """`np.unique` with its inverse. It sorts by the keys' leading bits, and then mends the ties among those."""
    row_bits, low = len(keys).bit_length(), keys.min()
    dropped = np.uint64(max(int(keys.max() - low).bit_length() + row_bits - 64, 0))
    order = order_of_words((keys - low) >> dropped, row_bits)
    ordered = gathered(keys, order)
    if (ordered[1:] < ordered[:-1]).any():
        leading = (ordered - low) >> dropped
        is_tie = leading[1:] == leading[:-1]
        del leading
        tied = np.flatnonzero(np.append(is_tie, False) | np.append(False, is_tie))
        mended = gathered(tied, interruptibly(np.argsort, ordered[tied]))
        order[tied], ordered[tied] = gathered(order, mended), gathered(ordered, mended)
    is_new, codes, seen = np.append(True, ordered[1:] != ordered[:-1]), np.empty(len(keys), np.int64), -1
    for some in stretches(len(keys)):
        codes[order[some]] = ranks = seen + is_new[some].cumsum()
        seen = ranks[-1]
    return ordered[is_new], codes


def sampled_places(size: int) -> IntArray:
    """The same few hundred indexes below `size` each time, spread so that no period hides from them."""
    return np.arange(size) if size <= len(_SAMPLED) else (_SAMPLED * size).astype(np.int64)


def sample_of(array: AnyArray) -> AnyArray:
    """The items of a vector at its `sampled_places`."""
    return np.ascontiguousarray(array) if len(array) <= len(_SAMPLED) else array[sampled_places(len(array))]
