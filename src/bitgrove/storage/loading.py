"""Opens saved files."""

from __future__ import annotations

import io
import os
import shutil
import stat
from typing import IO, Any

from ..core.errors import FormatError
from ..core.memory import BeyondLimitError
from ..core.types import FilePath
from .archive import SIGNS_OF_DAMAGE, Reader
from .stored import Stored


def load(path: FilePath | IO[bytes], mmap: bool = True, verify: bool = True, trusted: bool = True) -> Any:
    """Opens a structure written by `save`, from a path or from the rest of an open binary file.

    It never runs code from the file. A file that is damaged is a `FormatError`, and one that does not fit in memory
    a `MemoryError`.

    Parameters
    ----------
    path
        A path, or a binary file that is open for reading.
    mmap
        Whether a path's arrays are mapped, and so read only as queries touch them.
    verify
        Whether every byte is first checked against its checksum. If not, opening costs the same whatever the size.
    trusted
        Queries trust a file's arrays, so pass False for a file from others. Whatever its bytes, that gives a valid
        structure in memory or an error, at about the cost of a build.
    """
    if hasattr(path, "read"):
        name = getattr(path, "name", None)
        return _read(_in_memory(path), name if isinstance(name, str) else "the open file", False, verify, trusted)
    name = os.fsdecode(path)
    with open(name, "rb") as file:
        is_regular = stat.S_ISREG(os.fstat(file.fileno()).st_mode)
        return _read(file if is_regular else _in_memory(file), name, mmap and is_regular, verify, trusted)


def _in_memory(file: Any) -> IO[bytes]:
    if isinstance(file, io.TextIOBase):
        raise TypeError('load needs a binary file: open it with "rb"')
    copy = io.BytesIO()
    copy.write(start := file.read(2))
    # An endless stream of something else is refused by its first bytes.
    if start and b"PK".startswith(start):
        shutil.copyfileobj(file, copy)
    copy.seek(0)
    return copy


def _read(file: IO[bytes], name: str, mapped: bool, verify: bool, trusted: bool) -> Stored:
    signs_of_damage = SIGNS_OF_DAMAGE if trusted else (Exception,)
    try:
        if trusted:
            return Reader(file, name, mapped, verify).root()
        from .untrusted import UntrustedReader

        return UntrustedReader(file, name).root()
    except (FormatError, MemoryError):
        raise
    except BeyondLimitError as error:
        raise FormatError(f"{error}: if you trust its maker, load it with trusted=True", name) from error
    except signs_of_damage as error:
        raise FormatError(f"the file is damaged ({type(error).__name__}: {error})", name) from error
