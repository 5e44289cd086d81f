"""The base of every structure: a named tree of arrays and a few scalars."""

import os
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from fnmatch import fnmatchcase
from typing import IO, Any, ClassVar, Generic, TypeVar, overload

import numpy as np

from ..batch._method import Method
from ..core._core import Core
from ..core.progress import building, part_finished
from ..core.types import FilePath
from .space import Space
from .stored import Stored

T = TypeVar("T")
S = TypeVar("S", bound="Structure")

# Fields with these names are reported as such, however deep they lie.
_NAMED_PARTS = ("ids", "names", "lengths", "values")
_SCALAR_BYTES = 8


class Index(Generic[T]):
    """An optional index: an attribute that is built on first use, once, and then counted and saved."""

    def __init__(self, build: Callable[[Any], T], queries: tuple[str, ...], on_request: bool) -> None:
        self.build, self.name = build, build.__name__
        self.queries, self.on_request = queries, on_request

    def serves(self, query: str) -> bool:
        return any(fnmatchcase(query, pattern) for pattern in self.queries)

    @overload
    def __get__(self, structure: None, owner: type) -> "Index[T]": ...
    @overload
    def __get__(self, structure: "Structure", owner: type) -> T: ...
    def __get__(self, structure: "Structure | None", owner: type) -> "T | Index[T]":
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


def index(*queries: str, on_request: bool = False) -> Callable[[Callable[[Any], T]], Index[T]]:
    """Declares a method as the builder of an optional index, and names the queries that need it.

    Names may be dotted and hold wildcards, as in "path.median" or "path.*". A builder that only prepares
    a part, or that this layout does not need, returns None. Binders read `structure._built.get(name)`.
    An index `on_request` serves other structures alone, so `prepare()` leaves it out.
    """
    return lambda build: Index(build, queries, on_request)


class Structure(Stored):
    """What every structure offers: `len`, `nbytes`, `space`, `prepare`, `save` and pickling."""

    # What may follow the dot in `prepare("path.median")`.
    _variants: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    _indexes: ClassVar[dict[str, Index[Any]]]
    _is_mutable: ClassVar[bool] = False  # if so, compiled callers go through its methods and its lock
    _core: Core
    _prepared: set[str]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        members = {name: member for base in reversed(cls.__mro__) for name, member in vars(base).items()}
        cls._indexes = {name: member for name, member in members.items() if isinstance(member, Index)}
        for name, member in members.items():
            if isinstance(member, Method) and any(each.serves(name) for each in cls._indexes.values()):
                member.has_indexes = True

    def _bind(self, core: Core) -> None:
        """Fills in the kernels' struct. It runs again, on the same struct, when an index has been built."""

    def _finish(self) -> None:
        """A constructor's last step, once every field is set."""
        self._core, self._prepared = Core(), set()
        self._built = self.__dict__.get("_built", {})
        self._bind(self._core)
        self.__dict__.update(self._built)
        part_finished()

    def _build_lock(self) -> threading.RLock:
        # One lock to a process: the thread that held it does not survive a fork.
        return self.__dict__.setdefault(f"_lock of {os.getpid()}", threading.RLock())

    def _prepare_query(self, name: str) -> None:
        """Builds the indexes that serve exactly this name. It is cheap when they are there."""
        if name not in self._prepared:
            for each in self._indexes.values():
                if each.serves(name):
                    getattr(self, each.name)
            self._prepared.add(name)

    def prepare(self: S, *queries: str) -> S:
        """Builds the optional indexes of these queries now, or all of them, and returns the structure."""
        for query in queries:
            if not isinstance(query, str):
                raise TypeError(f"prepare takes the names of queries, not {type(query).__name__}")
            name, dot, variant = query.partition(".")
            variants = self._variants.get(name, ())
            if name.startswith("_") or not hasattr(type(self), name) or (dot and variant not in variants):
                raise ValueError(f"{type(self).__name__} has no query {query!r}")
            self._prepare_query(name)
            for each in [variant] if dot else variants:
                self._prepare_query(f"{name}.{each}")
        if not queries:
            for name, optional in self._indexes.items():
                if not optional.on_request:
                    getattr(self, name)
        return self

    def __len__(self) -> int:
        return self._core.size

    @property
    def _numba_type_(self) -> Any:
        """Numba asks every object that it does not know for this."""
        if "numba" not in sys.modules:
            raise AttributeError("_numba_type_")
        from ..compiled.numba_extension import numba_type

        return numba_type(self)

    def space(self) -> Space:
        """The bytes that each part takes. They sum to `nbytes`."""
        parts: dict[str, int] = {}
        seen: set[int] = set()
        for field, value in self._state().items():
            is_part = isinstance(value, np.ndarray | Structure | tuple)
            for part, size in _sizes(field.lstrip("_") if is_part else "scalars", value, seen):
                parts[part] = parts.get(part, 0) + size
        return Space({part: size for part, size in sorted(parts.items(), key=lambda p: -p[1]) if size}, len(self))

    @property
    def nbytes(self) -> int:
        """All that the structure holds, with the optional indexes built so far."""
        return sum(self.space().values())

    def save(self, path: FilePath | IO[bytes]) -> None:
        """Writes the structure and its built indexes for `load`, to a path or an open binary file.

        A failed save to a path leaves the old file whole.
        """
        from .saving import save

        save(self, path)

    def _shipped(self) -> Any:
        from .shipping import shipped

        return shipped(self, self.nbytes)

    def _describe(self) -> str:
        return f"{len(self):,} elements"

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self._describe()}, {self.nbytes:,} bytes>"

    def _repr_html_(self) -> str:
        table = self.space()._repr_html_(f"{type(self).__name__} of {self._describe()}")
        if not hasattr(self, "plot"):
            return table
        from ..plots.notebook import picture_html

        picture = picture_html(self)
        return f'<div style="display: flex; gap: 2em; align-items: start">{table}{picture}</div>' if picture else table


def _sizes(part: str, value: Any, seen: set[int]) -> Iterator[tuple[str, int]]:
    if isinstance(value, tuple):
        for item in value:
            yield from _sizes(part, item, seen)
    elif not isinstance(value, np.ndarray | Structure):
        yield part, 0 if value is None else _SCALAR_BYTES
    elif id(value) not in seen:
        seen.add(id(value))
        if isinstance(value, np.ndarray):
            yield part, value.nbytes
            return
        for field, item in value._state().items():
            name = field.lstrip("_")
            is_named = name in _NAMED_PARTS and part not in _NAMED_PARTS
            yield from _sizes(name if is_named else part, item, seen)
