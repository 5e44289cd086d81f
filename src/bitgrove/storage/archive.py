"""Reads and checks the file that `saving` writes."""

import json
import math
import mmap
import os
import struct
import zipfile
import zlib
from typing import IO, Any

import numpy as np

from ..core.errors import FormatError
from ..core.memory import aligned, aligned_zeros
from ..core.types import AnyArray
from .fileformat import FORMAT, MANIFEST, checksum
from .stored import VERSION, Stored, class_named

_LOCAL_HEADER = struct.Struct("<4s22xHH")
_ZIP_MAGIC = b"PK\x03\x04"
_LARGEST_MANIFEST = 2**26
_BYTES_AT_ONCE = 2**24
# What zipfile, json and NumPy raise on bytes that are not what they expect.
SIGNS_OF_DAMAGE = (
    *(zipfile.BadZipFile, struct.error, zlib.error, EOFError, RuntimeError),
    *(ArithmeticError, AttributeError, LookupError, TypeError, ValueError),
)


def read_bytes(file: IO[bytes], start: int, count: int) -> AnyArray:
    """Into an aligned array of their own."""
    content = aligned_zeros(count, np.uint8)
    file.seek(start)
    for done in range(0, count, _BYTES_AT_ONCE):
        file.readinto(content[done : done + _BYTES_AT_ONCE])  # type: ignore[attr-defined]
    return content


class Reader:
    def __init__(self, file: IO[bytes], name: str, mapped: bool, verify: bool) -> None:
        self.name, self.mapped, self.verify = name, mapped, verify
        self.archive = self._open_zip(file)
        self.manifest = self._read_manifest()
        self.size = file.seek(0, os.SEEK_END)
        self._open_content(file)
        self.seen: dict[str, Any] = {}

    def _refuse(self, cause: str) -> FormatError:
        return FormatError(cause, self.name)

    def _open_zip(self, file: IO[bytes]) -> zipfile.ZipFile:
        if file.read(len(_ZIP_MAGIC)) != _ZIP_MAGIC:
            raise self._refuse("not a bitgrove file" if file.tell() else "the file is empty")
        if not zipfile.is_zipfile(file):
            raise self._refuse("the file is truncated: its table of contents is missing")
        archive = zipfile.ZipFile(file)
        # A zip is read from its end, so all but the last of several would be lost without a word.
        if MANIFEST in archive.NameToInfo and min(member.header_offset for member in archive.filelist) > 0:
            raise self._refuse("the file is damaged, or holds several structures: save each to a file of its own")
        return archive

    def _member(self, name: str) -> zipfile.ZipInfo:
        member = self.archive.NameToInfo.get(name)
        if member is None:
            raise self._refuse(f"the file is damaged: {name} is missing")
        if member.header_offset < 0:
            raise self._refuse("the file is damaged: bytes are missing from it")
        if member.compress_type != zipfile.ZIP_STORED:
            raise self._refuse(f"{name} is compressed, so the file is damaged or was rewritten by another tool")
        return member

    def _read_manifest(self) -> dict[str, Any]:
        if MANIFEST not in self.archive.NameToInfo:
            raise self._refuse(f"not a bitgrove file, or a damaged one: it has no {MANIFEST}")
        with self.archive.open(self._member(MANIFEST)) as stream:
            manifest = json.loads(stream.read(_LARGEST_MANIFEST))
        if manifest["format"] != FORMAT:
            raise self._refuse("not a bitgrove file")
        if manifest["version"] > VERSION:
            raise self._refuse(
                f"its format version is {manifest['version']}, newer than {VERSION}, "
                "the latest that this bitgrove reads: upgrade bitgrove"
            )
        if manifest["checksum"] != checksum(manifest):
            raise self._refuse(f"the file is damaged: {MANIFEST} does not match its checksum")
        return manifest

    def _open_content(self, file: IO[bytes]) -> None:
        if self.mapped:
            self.content = np.frombuffer(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ), np.uint8)
        else:
            self.content = read_bytes(file, 0, self.size)
            self.content.flags.writeable = False

    def _bytes_at(self, start: int, count: int) -> AnyArray:
        """Fewer, if the file ends before."""
        return self.content[start : start + count]

    def _bytes_of(self, member: zipfile.ZipInfo) -> tuple[AnyArray, AnyArray]:
        """The header of a .npy member, and its data."""
        local_header = self._bytes_at(member.header_offset, _LOCAL_HEADER.size)
        magic, name_bytes, extra_bytes = _LOCAL_HEADER.unpack_from(local_header.data)
        start = member.header_offset + _LOCAL_HEADER.size + name_bytes + extra_bytes
        if magic != _ZIP_MAGIC or start + member.file_size > self.size:
            raise self._refuse(f"the file is damaged: {member.filename} is not where it should be")
        split = min(10 + int.from_bytes(self._bytes_at(start + 8, 2).tobytes(), "little"), member.file_size)
        return self._bytes_at(start, split), self._bytes_at(start + split, member.file_size - split)

    def _array(self, name: str) -> AnyArray:
        listed, member = self.manifest["arrays"][name], self._member(f"{name}.npy")
        (header_bytes, data), dtype, shape = self._bytes_of(member), np.dtype(listed["dtype"]), tuple(listed["shape"])
        # The manifest is what counts, so the header is compared with it and never evaluated.
        header = header_bytes.tobytes()
        is_as_listed = all(repr(item).encode() in header for item in (dtype.str, shape))
        if not is_as_listed or len(data) != math.prod(shape) * dtype.itemsize:
            raise self._refuse(
                f"sizes disagree: the {len(data)} bytes of {name} are not the {dtype}{list(shape)} listed"
            )
        crc = member.CRC
        if self.verify:
            crc = zlib.crc32(header)
            for start in range(0, len(data), _BYTES_AT_ONCE):
                crc = zlib.crc32(data[start : start + _BYTES_AT_ONCE].data, crc)
        if crc != listed["crc32"]:
            raise self._refuse(f"the file is damaged: {name} does not match its checksum")
        return aligned(data.view(dtype).reshape(shape))

    def _class(self, node: dict[str, Any]) -> type[Stored]:
        cls = class_named(node["type"])
        if cls is None:
            raise self._refuse(f"it holds a {node['type']!r}, which this bitgrove lacks: upgrade bitgrove")
        return cls

    def _structure(self, node: dict[str, Any], path: str) -> Stored:
        cls = self._class(node)
        state = {f"_{key}": self.rebuild(item, f"{path}.{key}") for key, item in node["fields"].items()}
        return cls._assemble(**cls._migrated(state, self.manifest["version"]))

    def rebuild(self, node: Any, path: str) -> Any:
        if isinstance(node, list):
            return tuple(self.rebuild(item, f"{path}.{i}") for i, item in enumerate(node))
        if not isinstance(node, dict):
            return node
        if "same" in node:
            return self.seen[node["same"]]
        self.seen[path] = self._array(node["array"]) if "array" in node else self._structure(node, path)
        return self.seen[path]

    def root(self) -> Stored:
        structure = self.rebuild(self.manifest["root"], "root")
        if not isinstance(structure, Stored):
            raise self._refuse("the file is damaged: it holds no structure")
        if self.mapped:
            structure._mapped_from = os.path.abspath(self.name), self.manifest["checksum"]
        return structure
