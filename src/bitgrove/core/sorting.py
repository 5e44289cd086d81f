"""NumPy's sorts, searches and gathers, made so that Ctrl-C need not wait for them."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from .types import AnyArray, IntArray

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
    for some in stretches(len(order)):
        result[some] = array[order[some]]
    return result


def sample_of(array: AnyArray) -> AnyArray:
    """The same few hundred items of a vector each time, spread so that no period in it hides."""
    if len(array) <= len(_SAMPLED):
        return np.ascontiguousarray(array)
    return array[(_SAMPLED * len(array)).astype(np.int64)]
