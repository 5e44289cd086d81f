"""Optional indexes: the parts of a structure that only some queries need."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any, Generic, TypeVar, overload

from ..core.progress import building

T = TypeVar("T")


class Index(Generic[T]):
    """An attribute that is built on first use, once, and then counted and saved."""

    def __init__(self, build: Callable[[Any], T], made_from: Sequence[str] | None, on_request: bool) -> None:
        self.build, self.name = build, build.__name__
        self.made_from, self.on_request = made_from, on_request

    def check(self, cls: Any) -> None:
        for field in self.made_from or ():
            if field not in cls._all_fields:
                raise TypeError(f"{cls.__name__}.{self.name} is made from {field!r}, which is no field of that class")

    def is_made_from(self, fields: Collection[str]) -> bool:
        """Whether a change to any of these fields outdates it."""
        return any(self.made_from is None or field in self.made_from for field in fields)

    @overload
    def __get__(self, structure: None, owner: type) -> Index[T]: ...
    @overload
    def __get__(self, structure: object, owner: type) -> T: ...
    def __get__(self, structure: Any, owner: type) -> T | Index[T]:
        if structure is None:
            return self
        with structure._build_lock():
            if self.name not in structure._built:
                with building(f"an index of {owner.__name__}"):
                    built = self.build(structure)
                structure._built = {**structure._built, self.name: built}
            if self.name not in structure.__dict__:
                # Other threads may use it without the lock, but only once the kernels can see it.
                structure._bind(structure._core)
                structure.__dict__[self.name] = structure._built[self.name]
        return structure._built[self.name]


@overload
def index(build: Callable[[Any], T], /) -> Index[T]: ...
@overload
def index(
    *, made_from: Sequence[str] | None = None, on_request: bool = False
) -> Callable[[Callable[[Any], T]], Index[T]]: ...
def index(build: Any = None, /, *, made_from: Sequence[str] | None = None, on_request: bool = False) -> Any:
    """Declares a method as the builder of an optional index. Queries list it among their `needs`.

    A builder that only prepares a part, or that this layout does not need, returns None. Binders read
    `structure._built.get(name)`.

    Parameters
    ----------
    made_from
        The fields that it is made from, also through other indexes; all of them if this is left out. `_replace` keeps
        the index only if none of them changes.
    on_request
        Whether `prepare()` leaves it out, because it is large or serves only other structures.
    """
    declare = partial(Index, made_from=made_from, on_request=on_request)
    return declare if build is None else declare(build)
