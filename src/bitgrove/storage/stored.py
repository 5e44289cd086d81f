"""What files and pickles know of a structure: the name of its class, and its fields."""

from collections.abc import Mapping
from typing import Any, ClassVar, TypeVar

from .. import _blank
from ..core._core import Core
from ..core.memory import realigned
from ..core.pickles import registered

S = TypeVar("S", bound="Stored")

# Of files and pickles alike.
VERSION = 3

# Files and pickles name their classes, and only these can be named.
CLASSES: dict[str, type["Stored"]] = {}


def class_named(name: str) -> type["Stored"] | None:
    return registered(name, CLASSES)


class Stored:
    # The attributes that make up the structure: arrays, scalars, None, structures, or tuples of these.
    # They are part of the file format. A subclass lists only those that it adds.
    _saved_fields: ClassVar[tuple[str, ...]] = ()
    # Fields that `_checked` builds anew without a look at the saved ones.
    _derived: ClassVar[tuple[str, ...]] = ()
    # Fields that format version 2 lacks, and what they hold in a structure from there. They are saved fields too.
    _new_in_version_3: ClassVar[Mapping[str, Any]] = {}
    _is_mutable: ClassVar[bool] = False
    # The path and the checksum of the file that `load` mapped.
    _mapped_from: tuple[str, int] | None = None

    _all_fields: ClassVar[tuple[str, ...]]
    _indexes: ClassVar[dict[str, Any]]
    _built: dict[str, Any]

    def __init_subclass__(cls) -> None:
        if cls.__module__.startswith("bitgrove."):
            CLASSES[cls.__name__] = cls
        listed = (name for base in reversed(cls.__mro__) for name in vars(base).get("_saved_fields", ()))
        cls._all_fields = tuple(dict.fromkeys(listed))

    def _finish(self) -> None:
        raise NotImplementedError

    @classmethod
    def _assemble(cls: type[S], **fields: Any) -> S:
        """A structure from its fields, without the checks of the constructor."""
        structure = cls.__new__(cls)
        structure._restore(fields)
        return structure

    @classmethod
    def _unbound(cls: type[S], **fields: Any) -> S:
        """Fields that no kernel sees: a part of an untrusted file, from which its owner builds itself anew."""
        part = cls.__new__(cls)
        part.__dict__.update(dict.fromkeys(cls._all_fields) | fields, _built={}, _core=Core())
        return part

    def _restore(self, state: Mapping[str, Any]) -> None:
        self.__dict__.update({name: state[name] for name in self._all_fields})
        self._built = {name: state[name] for name in self._indexes if name in state}
        self._finish()

    def _state(self) -> dict[str, Any]:
        """The fields, and the indexes built so far."""
        return {name: getattr(self, name) for name in self._all_fields} | self._built

    @classmethod
    def _from_version_1(cls, state: dict[str, Any]) -> dict[str, Any]:
        """The fields and indexes of format version 2 from those of version 1. The structures among them are today's.

        A class whose fields have changed overrides this, and calls `super()`. An index may be left out.
        """
        return state

    @classmethod
    def _from_version_2(cls, state: dict[str, Any]) -> dict[str, Any]:
        """The same from version 2 to today's. A class that has only gained fields needs just `_new_in_version_3`."""
        for base in cls.__mro__:
            state = {**vars(base).get("_new_in_version_3", {}), **state}
        return state

    @classmethod
    def _migrated(cls, state: dict[str, Any], version: int) -> dict[str, Any]:
        if version < 2:
            state = cls._from_version_1(state)
        return cls._from_version_2(state) if version < 3 else state

    @classmethod
    def _checked(cls: type[S], state: dict[str, Any]) -> S:
        """A valid structure from the fields of a file that is not trusted, or any ordinary exception.

        The structures among the fields are each valid, but may be of any class and need not agree. Arrays and
        scalars may be anything, and indexes and `_derived` fields are absent. No kernel may see what has not been
        checked, and nothing is allocated by a size that the file's own bytes do not bear out.
        """
        raise NotImplementedError(f"a {cls.__name__} cannot be checked")

    @classmethod
    def _checked_version_1(cls: type[S], state: dict[str, Any]) -> S:
        """The same for format version 1. A class whose migration shows unchecked fields to a kernel overrides this."""
        return cls._checked_version_2(cls._from_version_1(state))

    @classmethod
    def _checked_version_2(cls: type[S], state: dict[str, Any]) -> S:
        """The same for format version 2."""
        return cls._checked(cls._from_version_2(state))

    def __reduce__(self) -> tuple[Any, ...]:
        cls = type(self)
        return _blank, (cls.__name__ if CLASSES.get(cls.__name__) is cls else cls,), (VERSION, self._state())

    def __setstate__(self, pickled: tuple[int, dict[str, Any]] | dict[str, Any]) -> None:
        version, state = pickled if isinstance(pickled, tuple) else (1, pickled)
        if version > VERSION:
            raise ValueError(f"this pickle has format version {version}, newer than {VERSION}: upgrade bitgrove")
        self._restore(self._migrated({name: realigned(part) for name, part in state.items()}, version))
