"""The base of every structure: a named tree of arrays and a few scalars."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Iterator
from typing import IO, Any, ClassVar, TypeVar

import numpy as np

from ..batch._method import Method
from ..batch.declaration import Needs
from ..batch.query import declaration_of
from ..core._core import Core
from ..core.progress import part_finished
from ..core.types import FilePath
from .indexes import Index
from .space import Space
from .stored import Stored

S = TypeVar("S", bound="Structure")

# Fields with these names are reported as such, however deep they lie.
_NAMED_PARTS = ("ids", "names", "lengths", "values")
_SCALAR_BYTES = 8

# A structure has one lock to a process: the thread that held it does not survive a fork.
_lock_name = "_lock"


def _rename_locks() -> None:
    global _lock_name
    _lock_name += " after a fork"


os.register_at_fork(after_in_child=_rename_locks)


class Structure(Stored):
    """What every structure offers: `len`, `nbytes`, `space`, `prepare`, `save` and pickling."""

    _indexes: ClassVar[dict[str, Index[Any]]]
    _is_mutable: ClassVar[bool] = False  # if so, compiled callers go through its methods and its lock
    _core: Core
    _prepared: set[Needs]  # those that have been met

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        members = {name: member for base in reversed(cls.__mro__) for name, member in vars(base).items()}
        cls._indexes = {name: member for name, member in members.items() if isinstance(member, Index)}
        for each in cls._indexes.values():
            each.check(cls)
        for name, member in members.items():
            for needed in member.declaration.indexes if isinstance(member, Method) else ():
                if not isinstance(needed, Index) or needed.name not in cls._indexes:
                    raise TypeError(f"{cls.__name__}.{name} needs {needed!r}, which is no index of that class")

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
        return self.__dict__.get(_lock_name) or self.__dict__.setdefault(_lock_name, threading.RLock())

    def _replace(self: S, **fields: Any) -> S:
        """A structure with these fields changed. It shares the others, and the indexes made from those alone."""
        kept = {name: built for name, built in self._built.items() if not self._indexes[name].is_made_from(fields)}
        return self._assemble(**{name: getattr(self, name) for name in self._all_fields} | kept | fields)

    def _meet(self, needs: Needs) -> None:
        """Builds these indexes. It is cheap when they are there."""
        if needs not in self._prepared:
            for each in needs.indexes:
                getattr(self, each.name)
            self._prepared.add(needs)

    def _prepare_variant(self, query: Any, variant: str) -> None:
        """Builds what one form of a query needs, as in `self._prepare_variant(Tree.rank, order)`."""
        self._meet(query.declaration.needs)
        self._meet(query.declaration.variants[variant])

    def _has_prepared(self, query: Any, variant: str) -> bool:
        return query.declaration.variants[variant] in self._prepared

    def prepare(self: S, *queries: Any) -> S:
        """Builds optional indexes now, and not at the first call of a query that needs them.

        Parameters
        ----------
        *queries
            Queries, such as `Tree.lca`, or their names, such as "lca" and "path.median". Without any, the indexes
            of all queries are built, except the large ones of `k_nearest`, `within`, `colors`, `recolor`, `cover`,
            `count_cover` and `gaps`.

        Returns
        -------
        The structure itself.
        """
        for query in queries:
            self._prepare_named(query.__name__ if isinstance(query, Method) else query)
        if not queries:
            for name, optional in self._indexes.items():
                if not optional.on_request:
                    getattr(self, name)
        return self

    def _prepare_named(self, query: str) -> None:
        if not isinstance(query, str):
            raise TypeError(f"prepare takes the names of queries, not {type(query).__name__}")
        name, dot, variant = query.partition(".")
        declared = declaration_of(type(self), name)
        variants = declared.variants if declared else {}
        if name.startswith("_") or not hasattr(type(self), name) or (dot and variant not in variants):
            raise ValueError(f"{type(self).__name__} has no query {query!r}")
        if declared:
            for needs in (declared.needs, *([variants[variant]] if dot else variants.values())):
                self._meet(needs)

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
