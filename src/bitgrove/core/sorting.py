"""NumPy's sorts and searches, made so that Ctrl-C need not wait for them."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

from .types import AnyArray

R = TypeVar("R")

# Fewer items are sorted in a fraction of a second.
_MANY = 2**20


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
