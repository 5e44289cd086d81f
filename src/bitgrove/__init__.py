"""Succinct trees, interval graphs and functions: a few bits an element, a million queries a call."""

import os
from importlib import import_module
from typing import Any

from .core import cpu as _cpu  # noqa: F401, as it says at once if this CPU has no kernels
from .core.moved import find_moved_modules

__version__ = "0.1.0"


def _public_modules() -> dict[str, str]:
    """The module of each public name, from the stub's lines `from .module import name as name`."""
    with open(os.path.join(__path__[0], "__init__.pyi"), encoding="utf-8") as stub:
        imports = [line.split() for line in stub if line.startswith("from .")]
    return {words[3]: words[1] for words in imports}


_MODULES = _public_modules()
__all__ = sorted(_MODULES)

find_moved_modules()


def _blank(cls: str | type) -> Any:
    """An empty structure for a pickle to fill. Pickles name this function, so it stays here for good."""
    from .storage.stored import class_named

    found = class_named(cls) if isinstance(cls, str) else cls
    if found is None:
        raise ValueError(f"this pickle holds a {cls!r}, which this bitgrove lacks: upgrade bitgrove")
    return object.__new__(found)


def _plain(name: str, *arguments: Any) -> Any:
    """As `_blank`, for the classes that are not structures."""
    from .core.pickles import PLAIN_CLASSES, registered

    found: Any = registered(name, PLAIN_CLASSES)
    if found is None:
        raise ValueError(f"this pickle holds a {name!r}, which this bitgrove lacks: upgrade bitgrove")
    return found.__new__(found, *arguments)


def __getattr__(name: str) -> Any:
    """A module is imported when one of its names is first used, so a program pays only for its own structures."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if _MODULES[name] == ".":
        return import_module(f".{name}", __name__)
    globals()[name] = getattr(import_module(_MODULES[name], __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
