"""Progress bars for long reads and builds. They need tqdm, and are off unless asked for."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

__all__ = ["show_progress"]

# Work that is over sooner shows nothing.
_DELAY_SECONDS = 1.0

_shown = False


def show_progress(shown: bool = True) -> None:
    """Turns progress bars on standard error on or off. Without tqdm installed there are none."""
    global _shown
    _shown = bool(shown)


@contextmanager
def progress(description: str, total: int | None, unit: str = "B") -> Iterator[Callable[[int], object]]:
    """Gives a function to call with each amount of work done."""
    if _shown:
        try:
            from tqdm import tqdm
        except ImportError:
            pass
        else:
            options = {"unit": unit, "unit_scale": True, "delay": _DELAY_SECONDS, "leave": False}
            with tqdm(desc=description, total=total, file=sys.stderr, **options) as bar:
                yield bar.update
            return
    yield lambda amount: None
