"""The bytes of a path or an open file, unpacked if they are compressed."""

from __future__ import annotations

import io
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, TYPE_CHECKING, Any, TypeAlias, cast

from ..core.errors import FormatError
from ..core.printable import printable
from ..core.progress import progress
from .limits import EXPANSION_ALLOWANCE, EXPANSION_RATIO

if TYPE_CHECKING:
    from zipfile import ZipFile, ZipInfo

CHUNK_SIZE = 1 << 18
ZIP_MAGIC = b"PK\x03\x04"

_MAX_LAYERS = 3
# Decompressors read up to this much more than they have unpacked.
_READ_AHEAD = 1 << 17
_COMPRESSED = re.compile(rb"(?P<gzip>\x1f\x8b)|(?P<bzip2>BZh[1-9](?:1AY&SY|\x17rE8P\x90))|(?P<xz>\xfd7zXZ\x00)")
_UNSUPPORTED = {
    b"\x28\xb5\x2f\xfd": "Zstandard",
    b"\x1f\x9d": "Unix compress",
    b"7z\xbc\xaf\x27\x1c": "7-Zip",
    b"\x04\x22\x4d\x18": "LZ4",
}


class Source:
    """A named stream of bytes, read once from start to end, that can be peeked at."""

    def __init__(self, name: str, chunks: Iterator[bytes], *, decoded: bool = False) -> None:
        self.name = name
        #: Whether the bytes are text that the caller's file had decoded, and so are UTF-8.
        self.decoded = decoded
        #: The file underneath, if its bytes are these bytes and it can seek.
        self.seekable_file: IO[bytes] | None = None
        self.is_unpacked = False
        self.bytes_read = 0
        self._chunks = chunks
        self._held = b""
        self._position = 0

    def peek(self, size: int) -> bytes:
        """The next `size` bytes, fewer only at the end, without moving past them."""
        missing = size - (len(self._held) - self._position)
        if missing > 0:
            parts = [self._held[self._position :]]
            while missing > 0 and (chunk := next(self._chunks, b"")):
                parts.append(chunk)
                missing -= len(chunk)
            self._held, self._position = b"".join(filter(None, parts)), 0
        return self._held[self._position : self._position + size]

    def read(self, size: int) -> bytes:
        """The next `size` bytes, fewer only at the end."""
        data = self.peek(size)
        self._position += len(data)
        self.bytes_read += len(data)
        return data

    def __iter__(self) -> Iterator[bytes]:
        return iter(lambda: self.read(CHUNK_SIZE), b"")

    def drain(self) -> None:
        """Read to the end, and keep nothing."""
        for _ in self:
            pass

    def error(self, cause: str, line: int | None = None) -> FormatError:
        """An error that names this file, the line and the cause."""
        return FormatError(cause, self.name, line)


Readable: TypeAlias = "str | os.PathLike[str] | IO[bytes] | IO[str] | io.IOBase | Source"


@contextmanager
def open_source(source: Readable) -> Iterator[Source]:
    """Open a path, or wrap an open file (which stays open), and undo gzip, bzip2 or xz."""
    if isinstance(source, Source):
        yield source
        return
    with ExitStack() as stack:
        file: Any = source
        if isinstance(source, (str, os.PathLike)):
            file = stack.enter_context(open(source, "rb"))
        elif not hasattr(source, "read"):
            raise TypeError(f"expected a path or an open file, not {type(source).__name__}")
        name = getattr(file, "name", None)
        name = os.fsdecode(name) if name and isinstance(name, (str, os.PathLike)) else "<file>"
        advance = stack.enter_context(progress(f"reading {printable(os.path.basename(name))}", _size(file), "B"))
        opened = Source(name, _file_chunks(file, name, advance), decoded=isinstance(file.read(0), str))
        if not opened.decoded and hasattr(file, "seekable") and file.seekable():
            opened.seekable_file = file
        yield opened if opened.decoded else decompressed(opened)


def decompressed(source: Source) -> Source:
    """`source` without its layers of compression, which are known by their first bytes."""
    outermost = source
    for _ in range(_MAX_LAYERS):
        head = source.peek(10)
        for magic, kind in _UNSUPPORTED.items():
            if head.startswith(magic):
                raise source.error(f"{kind} files are not read: unpack it, or use gzip, bzip2 or xz")
        match = _COMPRESSED.match(head)
        if match is None:
            return source
        chunks = _unpacked_chunks(source, str(match.lastgroup))
        source = Source(source.name, _bounded(chunks, source, lambda: outermost.bytes_read))
        source.is_unpacked = True
    raise source.error("it is compressed over and over: unpack it first")


@contextmanager
def damage_reported(source: Source, kind: str) -> Iterator[None]:
    """Turn the assorted complaints of the standard library's unpackers into a FormatError."""
    try:
        yield
    except (FormatError, MemoryError, ImportError):
        raise
    except Exception as error:
        raise source.error(f"the {kind} data is damaged or cut short ({printable(error, 200)})") from error


def open_zip(source: Source) -> ZipFile:
    """`source` as a zip archive. A stream that cannot seek is held in memory."""
    import zipfile

    if source.seekable_file is None:
        source.seekable_file = io.BytesIO(source.peek(sys.maxsize))
    with damage_reported(source, "zip"):
        return zipfile.ZipFile(source.seekable_file)


def zip_member(source: Source, archive: ZipFile, member: ZipInfo) -> Source:
    """One file of a zip archive."""

    def chunks() -> Iterator[bytes]:
        with damage_reported(source, "zip"), archive.open(member) as file:
            yield from iter(lambda: file.read(CHUNK_SIZE), b"")

    if member.compress_type not in (0, 8):
        # zipfile expands the other methods without a bound on each read.
        raise source.error("the zip archive uses a method other than deflate: unpack it first")
    packed_size = min(member.compress_size, archive.start_dir)
    return Source(f"{source.name}:{printable(member.filename)}", _bounded(chunks(), source, lambda: packed_size))


def _size(file: Any) -> int | None:
    if isinstance(file, io.BufferedReader) and isinstance(file.raw, io.FileIO):
        return os.fstat(file.fileno()).st_size or None
    return None


def _file_chunks(file: Any, name: str, advance: Callable[[int], object]) -> Iterator[bytes]:
    try:
        while chunk := file.read(CHUNK_SIZE):
            advance(len(chunk))
            yield chunk.encode(errors="surrogatepass") if isinstance(chunk, str) else bytes(chunk)
    except UnicodeError as error:
        raise FormatError(f"{error}: pass the path, or open the file in binary mode", name) from error
    except EOFError as error:
        raise FormatError(f"the file is cut short ({error})", name) from error


def _unpacked_chunks(source: Source, kind: str) -> Iterator[bytes]:
    import importlib

    module = importlib.import_module({"gzip": "gzip", "bzip2": "bz2", "xz": "lzma"}[kind])
    with damage_reported(source, kind), module.open(cast("IO[bytes]", source)) as file:
        yield from iter(lambda: file.read(CHUNK_SIZE), b"")


def _bounded(chunks: Iterator[bytes], source: Source, packed_size: Callable[[], int]) -> Iterator[bytes]:
    """Pass on unpacked chunks, and refuse when they outgrow the compressed input.

    Chunks beyond the ratio are held back, so that a bomb is refused before any of it is parsed.
    """
    held: list[bytes] = []
    size = 0
    for chunk in chunks:
        held.append(chunk)
        size += len(chunk)
        excess = size - EXPANSION_RATIO * packed_size()
        if excess > EXPANSION_ALLOWANCE:
            raise source.error(
                f"it expands to more than {EXPANSION_RATIO} times its size, which is past the limit: "
                "unpack it first if you trust it"
            )
        if excess + EXPANSION_RATIO * _READ_AHEAD <= 0:
            yield from held
            held.clear()
    yield from held
