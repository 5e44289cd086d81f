"""Writes a structure as an uncompressed .npz whose arrays can be mapped in place."""

import contextlib
import io
import json
import mmap
import os
import stat
import struct
import zipfile
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from ..core.memory import CACHE_LINE
from ..core.types import AnyArray, FilePath
from .fileformat import FORMAT, MANIFEST, checksum
from .stored import CLASSES, VERSION, Stored

_PADDING_FIELD = 0xD935  # the id that zipalign uses for the same purpose
_LOCAL_HEADER_BYTES = 30 + 20  # with the zip64 field
_BYTES_AT_ONCE = 2**24


class _Flattener:
    """Turns a structure into JSON that names its arrays. What is held twice is written once."""

    def __init__(self) -> None:
        self.arrays: dict[str, AnyArray] = {}
        self.seen: dict[int, tuple[str, Any]] = {}

    def flatten(self, value: Any, path: str) -> Any:
        if isinstance(value, tuple):
            return [self.flatten(item, f"{path}.{i}") for i, item in enumerate(value)]
        if not isinstance(value, np.ndarray | Stored):
            return value.item() if isinstance(value, np.generic) else value
        if id(value) in self.seen:
            return {"same": self.seen[id(value)][0]}
        self.seen[id(value)] = (path, value)
        if isinstance(value, np.ndarray):
            self.arrays[path] = value
            return {"array": path}
        name = next(cls.__name__ for cls in type(value).__mro__ if CLASSES.get(cls.__name__) is cls)
        fields = {field.lstrip("_"): item for field, item in value._state().items()}
        return {"type": name, "fields": {k: self.flatten(v, f"{path}.{k}") for k, v in fields.items()}}


class Onward:
    """Any open file as one that starts here and cannot seek, which suits pipes, gzip and appending alike."""

    def __init__(self, file: Any) -> None:
        if isinstance(file, io.TextIOBase):
            raise TypeError('save needs a binary file: open it with "wb"')
        self.file, self.position = file, 0

    def tell(self) -> int:
        return self.position

    def write(self, data: bytes) -> int:
        rest = memoryview(data)
        while rest:
            written = self.file.write(rest)
            if not written and isinstance(self.file, io.RawIOBase):
                raise BlockingIOError("the file takes no more bytes: open it in blocking mode")
            rest = rest[written or len(rest) :]
        self.position += len(data)
        return len(data)

    def flush(self) -> None:
        if hasattr(self.file, "flush"):
            self.file.flush()


def _check_still_there(array: AnyArray) -> None:
    """Reading a map whose file was cut short would kill the process."""
    owner: Any = array
    while isinstance(owner, np.ndarray | memoryview):
        owner = owner.base if isinstance(owner, np.ndarray) else owner.obj
    if isinstance(owner, mmap.mmap) and owner.size() < len(owner):
        raise OSError("the file from which this structure is mapped has been cut short: save over it by its path")


def _write_array(archive: zipfile.ZipFile, position: int, name: str, array: AnyArray) -> dict[str, Any]:
    _check_still_there(array)
    array = np.require(array, requirements="C")
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, np.lib.format.header_data_from_array_1_0(array))  # type: ignore[no-untyped-call]
    member = zipfile.ZipInfo(f"{name}.npy")
    padding = -(position + _LOCAL_HEADER_BYTES + len(member.filename) + 4 + header.tell()) % CACHE_LINE
    member.extra = struct.pack("<HH", _PADDING_FIELD, padding) + bytes(padding)
    data = array.reshape(-1).view(np.uint8).data
    with archive.open(member, "w", force_zip64=True) as stream:
        stream.write(header.getvalue())
        for start in range(0, len(data), _BYTES_AT_ONCE):
            stream.write(data[start : start + _BYTES_AT_ONCE])
    return {"dtype": array.dtype.str, "shape": array.shape, "crc32": member.CRC}


def _write(structure: Stored, file: Any) -> None:
    flattener = _Flattener()
    manifest = {"format": FORMAT, "version": VERSION, "root": flattener.flatten(structure, "root")}
    write_archive(manifest, flattener.arrays, file)


def write_archive(manifest: dict[str, Any], arrays: dict[str, AnyArray], file: Any) -> None:
    with zipfile.ZipFile(file, "w") as archive:
        manifest["arrays"] = {name: _write_array(archive, file.tell(), name, array) for name, array in arrays.items()}
        manifest["checksum"] = checksum(manifest)
        archive.writestr(zipfile.ZipInfo(MANIFEST), json.dumps(manifest))


def save(structure: Stored, path: FilePath | IO[bytes]) -> None:
    if isinstance(path, str | bytes | os.PathLike) or not hasattr(path, "write"):
        with replacing(path) as file:  # type: ignore[arg-type]
            _write(structure, file)
    else:
        _write(structure, Onward(path))


@contextlib.contextmanager
def replacing(path: FilePath) -> Iterator[IO[bytes]]:
    """A new file, which takes the place of the old one only when it is whole."""
    target = os.path.realpath(os.fsdecode(path))
    folder, name = os.path.split(target)
    if os.path.exists(target) and not os.path.isfile(target):
        error = IsADirectoryError if os.path.isdir(target) else OSError
        raise error(f"cannot save over {os.fsdecode(path)}, which is not a regular file")
    temporary = os.path.join(folder, f".{name[:40]}.{os.urandom(6).hex()}.part")
    try:
        # A rename would replace a file that may not be written.
        with contextlib.suppress(FileNotFoundError):
            os.close(os.open(target, os.O_WRONLY))
        with open(temporary, "xb") as file:
            with contextlib.suppress(FileNotFoundError):
                os.chmod(temporary, stat.S_IMODE(os.stat(target).st_mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(temporary, target)
    except BaseException as error:
        with contextlib.suppress(OSError):
            os.unlink(temporary)
        if isinstance(error, OSError) and error.errno:
            raise OSError(error.errno, error.strerror, os.fsdecode(path)) from None
        raise
