"""NumPy's sorts, searches and gathers, made so that Ctrl-C need not wait for them."""

import threading
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from .types import AnyArray, IntArray, WordArray

R = TypeVar("R")

# Fewer items are sorted in a fraction of a second.
_MANY = 2**20
_MANY_MOVED = 2**16
_FEW_TIES = 16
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


def gathered(array: AnyArray, order: AnyArray, out: AnyArray | None = None) -> AnyArray:
    """`array[order]` for two vectors. `out` may be the order itself."""
    result = np.empty(len(order), array.dtype) if out is None else out
    # `take` is faster, but copies any other array whole.
    pick: Any = array.take if array.flags.c_contiguous and array.flags.aligned else array.__getitem__
    for some in stretches(len(order)):
        result[some] = pick(order[some])
    return result


def narrowed(indexes: AnyArray, stop: int) -> AnyArray:
    """Indexes below `stop` in a narrow signed type, for a wait while memory is short. A few stay as they are."""
    return indexes if len(indexes) < _MANY_MOVED else indexes.astype(np.min_scalar_type(-stop - 1), copy=False)


def _sort_with_rows(words: WordArray, row_bits: int) -> None:
    """Sorting words that carry their row is several times faster than any argsort."""
    for some in stretches(len(words)):
        part = words[some]
        part <<= np.uint64(row_bits)
        part |= np.arange(some.start, some.stop, dtype=np.uint64)
    interruptibly(np.ndarray.sort, words)


def order_of_words(words: WordArray, row_bits: int) -> IntArray:
    """The stable order of words that leave room for a row. It uses them up."""
    _sort_with_rows(words, row_bits)
    words &= np.uint64(2**row_bits - 1)
    return words.view(np.int64)


def distinct_keys(keys: WordArray) -> tuple[WordArray, IntArray]:
    """`np.unique` with its inverse, which takes the keys' place. It needs room for one more word a key."""
    row_bits, low = len(keys).bit_length(), keys.min()
    words = keys - low
    words >>= np.uint64(max(int(keys.max() - low).bit_length() + row_bits - 64, 0))
    _sort_with_rows(words, row_bits)
    codes, count = keys.view(np.int64), 0
    for rows, ordered in _in_order(keys, words, row_bits):
        is_new = np.append(not count or ordered[0] != words[count - 1], ordered[1:] != ordered[:-1])
        codes[rows] = is_new.cumsum() + (count - 1)
        new = ordered[is_new]
        words[count : count + len(new)] = new  # over words that have been read
        count += len(new)
    del rows
    words.resize(count, refcheck=False)
    return words, codes


def _in_order(keys: WordArray, words: WordArray, row_bits: int) -> Iterator[tuple[IntArray, WordArray]]:
    """Stretches of rows and their keys, ascending. The words are sorted, and hold a key's leading bits and its row."""
    start, row_mask = 0, np.uint64(2**row_bits - 1)
    while start < len(words):
        # Keys that share their leading bits are put in order together.
        last = words[min(start + _MANY_MOVED, len(words)) - 1] | row_mask
        stop = start + int(words[start:].searchsorted(last, "right"))
        words[start:stop] &= row_mask
        rows = words[start:stop].view(np.int64)
        ordered = gathered(keys, rows)
        if (ordered[1:] < ordered[:-1]).any():
            is_nearly_sorted = len(rows) < _MANY_MOVED + _FEW_TIES
            mended = interruptibly(np.argsort, ordered, kind="stable" if is_nearly_sorted else None)
            rows[:] = gathered(rows, mended, out=mended)
            del mended
            gathered(keys, rows, out=ordered)
        for some in stretches(len(rows)):
            yield rows[some], ordered[some]
        start = stop


def sampled_places(size: int) -> IntArray:
    """The same few hundred indexes below `size` each time, spread so that no period hides from them."""
    return np.arange(size) if size <= len(_SAMPLED) else (_SAMPLED * size).astype(np.int64)


def sample_of(array: AnyArray) -> AnyArray:
    """The items of a vector at its `sampled_places`."""
    return np.ascontiguousarray(array) if len(array) <= len(_SAMPLED) else array[sampled_places(len(array))]
