"""Pickles name a class, never its module, so that no later move can break them."""

import sys
from collections.abc import Mapping
from typing import Any, TypeVar

from .. import _plain

C = TypeVar("C", bound=type)

PLAIN_CLASSES: dict[str, type] = {}


def registered(name: str, registry: Mapping[str, C]) -> C | None:
    """A class registers when it is imported, and every one comes with some public name."""
    package = sys.modules["bitgrove"]
    for public in sorted(package.__all__, key=lambda public: public != name):
        if name in registry:
            break
        getattr(package, public)
    return registry.get(name)


def pickled_by_name(cls: C) -> C:
    """For a class that is no `Structure`, but reaches users. Its name is then kept for good."""
    inherited: Any = cls.__reduce_ex__

    def reduce(self: Any, protocol: int) -> tuple[Any, ...]:
        make, arguments, *state = inherited(self, max(protocol, 2))
        if type(self) is not cls:
            return make, arguments, *state
        return _plain, (cls.__name__, *arguments[1:]), *state

    PLAIN_CLASSES[cls.__name__] = cls
    cls.__reduce_ex__ = reduce  # type: ignore[method-assign, assignment]
    return cls
