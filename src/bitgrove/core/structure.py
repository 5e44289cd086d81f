"""The base of every structure: a named tree of arrays and a few scalars."""

import os
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from fnmatch import fnmatchcase
from typing import Any, ClassVar, Generic, TypeVar, overload

import numpy as np

from ._core import Core
from ._method import Method
from .memory import realigned
from .progress import building, part_finished
from .space import Space
from .types import FilePath

T = TypeVar("T")
S = TypeVar("S", bound="Structure")

# Fields with these names are reported as such, however deep they lie.
_NAMED_PARTS = ("ids", "names", "lengths", "values")
_SCALAR_BYTES = 8

# Saved files name their classes, and only these can be named.
CLASSES: dict[str, type["Structure"]] = {}


def class_named(name: str) -> type["Structure"] | None:
    """A class registers when it is imported, and every one comes with some public name."""
    package = sys.modules["bitgrove"]
    for public in sorted(package.__all__, key=lambda public: public != name):
        if name in CLASSES:
            break
        getattr(package, public)
    return CLASSES.get(name)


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


class Structure:
    """What every structure offers: `len`, `nbytes`, `space`, `prepare`, `save` and pickling."""

    # The attributes that make up the structure: arrays, scalars, None, structures, or tuples of these.
    # They are part of the file format. A subclass lists only those that it adds.
    _fields: ClassVar[tuple[str, ...]] = ()
    # What may follow the dot in `prepare("path.median")`.
    _variants: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    _is_mutable: ClassVar[bool] = False
    # The path and the checksum of the file that `load` mapped.
    _mapped_from: tuple[str, int] | None = None

    _all_fields: ClassVar[tuple[str, ...]]
    _indexes: ClassVar[dict[str, Index[Any]]]
    _core: Core
    _built: dict[str, Any]
    _prepared: set[str]

    def __init_subclass__(cls) -> None:
        if cls.__module__.startswith("bitgrove."):
            CLASSES[cls.__name__] = cls
        bases = [vars(base) for base in reversed(cls.__mro__)]
        members = {name: member for base in bases for name, member in base.items()}
        cls._all_fields = tuple(dict.fromkeys(name for base in bases for name in base.get("_fields", ())))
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

    @classmethod
    def _assemble(cls: type[S], **fields: Any) -> S:
        """A structure from its fields, without the checks of the constructor."""
        structure = cls.__new__(cls)
        structure._restore(fields)
        return structure

    def _restore(self, state: Mapping[str, Any]) -> None:
        self.__dict__.update({name: state[name] for name in self._all_fields})
        self._built = {name: state[name] for name in self._indexes if name in state}
        self._finish()

    def _state(self) -> dict[str, Any]:
        """The fields, and the indexes built so far."""
        return {name: getattr(self, name) for name in self._all_fields} | self._built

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

    def save(self, path: FilePath) -> None:
        """Writes the structure and its built indexes for `load`. A failed save leaves the old file whole."""
        from .saving import save

        save(self, path)

    def __getstate__(self) -> dict[str, Any]:
        return self._state()

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        self._restore({name: realigned(part) for name, part in state.items()})

    def _describe(self) -> str:
        return f"{len(self):,} elements"

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self._describe()}, {self.nbytes:,} bytes>"

    def _repr_html_(self) -> str:
        return self.space()._repr_html_(f"{type(self).__name__} of {self._describe()}")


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
