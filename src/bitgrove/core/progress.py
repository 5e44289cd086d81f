"""Progress bars for long reads and builds. They need tqdm, and are off unless asked for."""

import functools
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, ParamSpec, TypeVar

__all__ = ["show_progress"]

P = ParamSpec("P")
R = TypeVar("R")

# Work that is over sooner shows nothing.
_DELAY_SECONDS = 1.0

_shown = False
# The bar of the outermost build that this thread is in, as `bar`.
_build = threading.local()


def show_progress(shown: bool = True) -> None:
    """Turns progress bars on standard error on or off. Without tqdm installed there are none."""
    global _shown
    _shown = bool(shown)


def _open_bar(description: str, **options: Any) -> Any:
    if not _shown:
        return None
    try:
        from tqdm import tqdm
    except ImportError:
        return None
    return tqdm(desc=description, file=sys.stderr, delay=_DELAY_SECONDS, leave=False, **options)


@contextmanager
def progress(description: str, total: int | None, unit: str = "B") -> Iterator[Callable[[int], object]]:
    """Gives a function to call with each amount of work done."""
    if (bar := _open_bar(description, total=total, unit=unit, unit_scale=True)) is None:
        yield lambda amount: None
        return
    with bar:
        yield bar.update


@contextmanager
def building(what: str) -> Iterator[None]:
    """Shows the time so far and the parts finished. How many a build will make depends on its data."""
    options = {"bar_format": "{desc}: {n} parts done [{elapsed}]", "miniters": 0}
    if hasattr(_build, "bar") or (bar := _open_bar(f"building {what}", **options)) is None:
        yield
        return
    done = threading.Event()

    def keep_time() -> None:
        while not done.wait(_DELAY_SECONDS / 2):
            bar.update(0)

    _build.bar, clock = bar, threading.Thread(target=keep_time, daemon=True)
    try:
        clock.start()
        yield
    finally:
        done.set()
        del _build.bar
        clock.join()
        bar.close()


def part_finished() -> None:
    if hasattr(_build, "bar"):
        _build.bar.update(1)


def shows_progress(constructor: Callable[P, R]) -> Callable[P, R]:
    """Marks a constructor that may take long."""

    @functools.wraps(constructor)
    def construct(*arguments: P.args, **keywords: P.kwargs) -> R:
        cls = arguments[0] if isinstance(arguments[0], type) else type(arguments[0])
        with building(cls.__name__):
            return constructor(*arguments, **keywords)

    return construct
