"""Opens saved files."""

import io
import os
import shutil
import stat
from typing import IO, Any

from ..core.errors import FormatError
from ..core.types import FilePath
from .archive import SIGNS_OF_DAMAGE, Reader
from .stored import Stored


def load(path: FilePath | IO[bytes], mmap: bool = True, verify: bool = True, trusted: bool = True) -> Any:
    """Opens a structure written by `save`, from a path or from the rest of an open binary file.

    With `mmap`, a path's arrays are read as queries touch them. With `verify`, every byte is first
    checked against its checksum; without, opening costs the same whatever the size.

    It never runs code from the file, but queries trust its arrays. For a file from others pass `trusted=False`:
    whatever its bytes, that gives a valid structure in memory or a `FormatError`, at about the cost of a build.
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
    except FormatError:
        raise
    except signs_of_damage as error:
        raise FormatError(f"the file is damaged ({type(error).__name__}: {error})", name) from error
