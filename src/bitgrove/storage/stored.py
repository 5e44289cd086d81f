"""What files and pickles know of a structure: the name of its class, and its fields."""

from collections.abc import Mapping
from typing import Any, ClassVar, TypeVar

from .. import _blank
from ..core._core import Core
from ..core.memory import realigned
from ..core.pickles import registered

S = TypeVar("S", bound="Stored")

# Of files and pickles alike.
VERSION = 2

# Files and pickles name their classes, and only these can be named.
CLASSES: dict[str, type["Stored"]] = {}


def class_named(name: str) -> type["Stored"] | None:
    return registered(name, CLASSES)


class Stored:
    # The attributes that make up the structure: arrays, scalars, None, structures, or tuples of these.
    # They are part of the file format. A subclass lists only those that it adds.
    _fields: ClassVar[tuple[str, ...]] = ()
    # Fields that `_checked` builds anew without a look at the saved ones.
    _derived: ClassVar[tuple[str, ...]] = ()
    _is_mutable: ClassVar[bool] = False
    # The path and the checksum of the file that `load` mapped.
    _mapped_from: tuple[str, int] | None = None

    _all_fields: ClassVar[tuple[str, ...]]
    _indexes: ClassVar[dict[str, Any]]
    _built: dict[str, Any]

    def __init_subclass__(cls) -> None:
        if cls.__module__.startswith("bitgrove."):
            CLASSES[cls.__name__] = cls
        listed = (name for base in reversed(cls.__mro__) for name in vars(base).get("_fields", ()))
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
        """Today's fields and indexes from those of format version 1. The structures among them are already migrated.

        A class whose fields have changed overrides this, and calls `super()`. An index may be left out.
        """
        return state

    @classmethod
    def _migrated(cls, state: dict[str, Any], version: int) -> dict[str, Any]:
        return cls._from_version_1(state) if version == 1 else state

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
        return cls._checked(cls._from_version_1(state))

    def __reduce__(self) -> tuple[Any, ...]:
        cls = type(self)
        return _blank, (cls.__name__ if CLASSES.get(cls.__name__) is cls else cls,), (VERSION, self._state())

    def __setstate__(self, pickled: tuple[int, dict[str, Any]] | dict[str, Any]) -> None:
        version, state = pickled if isinstance(pickled, tuple) else (1, pickled)
        if version > VERSION:
            raise ValueError(f"this pickle has format version {version}, newer than {VERSION}: upgrade bitgrove")
        self._restore(self._migrated({name: realigned(part) for name, part in state.items()}, version))
