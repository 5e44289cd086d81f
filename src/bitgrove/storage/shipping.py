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


@dataclass(frozen=True)
class SharedFile:
    path: str
    checksum: int

    def is_unchanged(self) -> bool:
        try:
            return load(self.path, verify=False)._mapped_from == (self.path, self.checksum)
        except (OSError, FormatError):
            return False

    @functools.lru_cache(maxsize=8)  # noqa: B019 (equal handles share one map in each worker)
    def _arrived(self) -> Stored:
        if not self.is_unchanged():
            cause = "this worker does not see the file that was loaded; load it with mmap=False to send it instead"
            raise FormatError(cause, self.path)
        return load(self.path, verify=False)


def shipped(structure: Stored, nbytes: int) -> Any:
    """What stands for the structure among a task's arguments. Its size tells apart the indexes that it has."""
    if structure._is_mutable:
        # The answers are those of now, whenever they are computed.
        structure = copy.deepcopy(structure)
    elif structure._mapped_from is not None and (file := SharedFile(*structure._mapped_from)).is_unchanged():
        return file
    identity = structure.__dict__.setdefault("_dask_identity", uuid.uuid4().hex)
    return dask.delayed(structure, name=f"{type(structure).__name__}-{identity}-{nbytes}", traverse=False)
