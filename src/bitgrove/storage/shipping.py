"""How a structure reaches Dask's workers: as one key in the graph, or as the path of its file."""

import copy
import functools
import uuid
from dataclasses import dataclass
from typing import Any

import dask

from ..core.errors import FormatError
from .loading import load
from .stored import Stored


def _is_there(path: str, checksum: int) -> bool:
    try:
        return load(path, verify=False)._mapped_from == (path, checksum)
    except (OSError, FormatError):
        return False


@dataclass(frozen=True)
class SharedFile:
    path: str
    checksum: int

    @functools.lru_cache(maxsize=8)  # noqa: B019 (equal handles share one map in each worker)
    def _arrived(self) -> Stored:
        if not _is_there(self.path, self.checksum):
            cause = "this worker does not see the file that was loaded; load it with mmap=False to send it instead"
            raise FormatError(cause, self.path)
        return load(self.path, verify=False)


class Mapped:
    """Decides only when it leaves the process whether the path will do, as the file may be replaced until then."""

    def __init__(self, structure: Stored) -> None:
        self.structure = structure

    def _arrived(self) -> Stored:
        return self.structure

    def __reduce__(self) -> tuple[Any, ...]:
        origin = self.structure._mapped_from
        return (SharedFile, origin) if origin and _is_there(*origin) else (Mapped, (self.structure,))


def shipped(structure: Stored, nbytes: int) -> Any:
    """What stands for the structure among a task's arguments. Its size tells apart the indexes that it has."""
    if structure._is_mutable:
        # The answers are those of now, whenever they are computed.
        structure = copy.deepcopy(structure)
    identity = structure.__dict__.setdefault("_dask_identity", uuid.uuid4().hex)
    name = f"{type(structure).__name__}-{identity}-{nbytes}"
    return dask.delayed(Mapped(structure) if structure._mapped_from else structure, name=name, traverse=False)
