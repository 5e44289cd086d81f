"""Reads a file that may hold anything: each structure is checked or built anew, from the innermost outward."""

import sys
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from ..core.memory import room_limited_to
from ..core.types import AnyArray
from .archive import Reader, read_bytes
from .checks import require
from .stored import Stored

# A tree takes two bits a node, and a build some dozens of bytes.
_MEMORY_FOR_A_BYTE = 2**10
# A part is read by each structure above it, and may be shared by a few.
_WORK_FOR_A_BYTE = 2**6
_MOST_AXES = 4


def _bytes_held(value: Any) -> int:
    if isinstance(value, tuple):
        return sum(map(_bytes_held, value))
    return getattr(value, "nbytes", 0)


def _shared_paths(node: Any) -> Iterator[str]:
    """The parts that a manifest names a second time."""
    if isinstance(node, dict) and "same" in node:
        yield node["same"]
    elif isinstance(node, dict | list):
        for item in node if isinstance(node, list) else node.get("fields", {}).values():
            yield from _shared_paths(item)


class UntrustedReader(Reader):
    def __init__(self, file: IO[bytes], name: str) -> None:
        super().__init__(file, name, mapped=False, verify=True)
        self.room = _MEMORY_FOR_A_BYTE * self.size
        self.work_left = _WORK_FOR_A_BYTE * self.size + 2**24
        self.unread: dict[str, Any] = {}
        self.shared = set(_shared_paths(self.manifest["root"]))

    def _open_content(self, file: IO[bytes]) -> None:
        self.file = file

    def _bytes_at(self, start: int, count: int) -> AnyArray:
        """Each array is read by itself, so that the whole file is never held, and each is freed with its last user."""
        return read_bytes(self.file, min(start, self.size), max(min(count, self.size - start), 0))

    def _spend(self, nbytes: int) -> None:
        self.work_left -= nbytes
        require(self.work_left >= 0, "its parts are used more often than any structure uses them")

    def _array(self, name: str) -> AnyArray:
        array = super()._array(name)
        require(array.dtype.kind in "biufUSMm" and array.dtype.isnative, f"{name} has a type that is never saved")
        require(array.ndim <= _MOST_AXES and max(array.shape, default=0) <= 8 * self.size, "a shape is wrong")
        self._spend(array.nbytes)
        if array.dtype.kind in "bU":
            units, top = (np.uint8, 1) if array.dtype.kind == "b" else (np.uint32, sys.maxunicode)
            require(int(array.reshape(-1).view(units).max(initial=0)) <= top, f"{name} holds what its type cannot")
        return array

    def _set_aside(self, node: Any, path: str) -> None:
        """An index is not read, but a field that comes later may name one of its parts."""
        if isinstance(node, dict) and "same" not in node:
            self.unread[path] = node
        inner = enumerate(node) if isinstance(node, list) else ()
        for key, item in node.get("fields", {}).items() if isinstance(node, dict) else inner:
            self._set_aside(item, f"{path}.{key}")

    def rebuild(self, node: Any, path: str) -> Any:
        if path in self.seen and self.unread.pop(path, None) is node:
            return self.seen[path]
        if isinstance(node, dict) and "same" in node and node["same"] not in self.seen:
            return super().rebuild(self.unread[node["same"]], node["same"])
        part = super().rebuild(node, path)
        if path not in self.shared:
            self.seen.pop(path, None)
        return part

    def _structure(self, node: dict[str, Any], path: str) -> Stored:
        cls, state = self._class(node), {}
        for key, item in node["fields"].items():
            if f"_{key}" in cls._indexes or f"_{key}" in cls._derived:
                self._set_aside(item, f"{path}.{key}")
            else:
                state[f"_{key}"] = self.rebuild(item, f"{path}.{key}")
        self._spend(_bytes_held(tuple(state.values())))
        check = {1: cls._checked_version_1, 2: cls._checked_version_2}.get(self.manifest["version"], cls._checked)
        structure = check(state)
        assert isinstance(structure, Stored)
        return structure

    def root(self) -> Stored:
        with room_limited_to(self.room), np.errstate(all="ignore"):
            structure = super().root()
        package = sys.modules["bitgrove"]
        kinds = {cls.__name__ for cls in type(structure).__mro__} - {"Structure"}
        require(not kinds.isdisjoint(package.__all__), "it holds only a part of a structure")
        return structure
