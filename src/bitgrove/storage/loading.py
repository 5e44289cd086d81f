"""Opens saved files."""

import os
from typing import Any

from ..core.types import FilePath
from .archive import read_structure


def load(path: FilePath, mmap: bool = True, verify: bool = True) -> Any:
    """Opens a structure written by `save`. It never runs code from the file.

    With `mmap`, arrays are read from the file as queries touch them. With `verify`, every byte is first
    checked against its checksum; without, opening costs the same whatever the size.
    """
    return read_structure(os.fsdecode(path), mmap, verify)
