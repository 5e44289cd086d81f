"""Files that come together: in a folder, a tar archive or a zip archive."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterator

from ..core.printable import printable
from .source import CHUNK_SIZE, ZIP_MAGIC, Source, damage_reported, decompressed, open_source, open_zip, zip_member

_TAR_MAGIC, _TAR_MAGIC_AT = b"ustar", 257
_TAR_BLOCK = 512
_LONGEST_PATH = 1 << 16
_PAX_PATH = re.compile(rb"^\d+ path=(.*)", re.MULTILINE)
_PACKED_SUFFIX = re.compile(r"\.(gz|bz2|xz)$")


def is_archive(source: Source) -> bool:
    head = source.peek(_TAR_MAGIC_AT + len(_TAR_MAGIC))
    # A tar header pads its fields with zero bytes, which tells it from text that has the word in that place.
    return head.startswith(ZIP_MAGIC) or (head[_TAR_MAGIC_AT:] == _TAR_MAGIC and b"\0" in head)


def folder_members(folder: str | os.PathLike[str], wanted: Collection[str]) -> Iterator[tuple[str, Source]]:
    """The wanted files, open, with their names. A plain file is taken before a compressed copy of it."""
    paths = {_plain_name(entry): os.path.join(folder, entry) for entry in sorted(os.listdir(folder), reverse=True)}
    for name in wanted:
        if name in paths:
            with open_source(paths[name]) as opened:
                yield name, opened


def archive_members(source: Source, wanted: Collection[str]) -> Iterator[tuple[str, Source]]:
    """The wanted files at any depth, open, with their names. Nothing is written to disk."""
    seen = set()
    members = _zip_members if source.peek(len(ZIP_MAGIC)) == ZIP_MAGIC else _tar_members
    for name, member in members(source, wanted):
        if name in seen:
            raise source.error(f"the archive holds more than one {name}: unpack it, and choose")
        seen.add(name)
        yield name, decompressed(member)


def _plain_name(path: str) -> str:
    return _PACKED_SUFFIX.sub("", re.split(r"[/\\]", path)[-1].lower())


def _zip_members(source: Source, wanted: Collection[str]) -> Iterator[tuple[str, Source]]:
    with open_zip(source) as archive:
        for member in archive.infolist():
            if (name := _plain_name(member.filename)) in wanted:
                yield name, zip_member(source, archive, member)


def _tar_members(source: Source, wanted: Collection[str]) -> Iterator[tuple[str, Source]]:
    """tarfile's own stream trusts the sizes in headers, and takes a damaged header for the end."""
    import tarfile

    long_name = None
    while (block := source.read(_TAR_BLOCK)).strip(b"\0"):
        with damage_reported(source, "tar"):
            member = tarfile.TarInfo.frombuf(block, "utf-8", "replace")
        path, long_name = long_name or member.name, None
        file = Source(f"{source.name}:{printable(path)}", _next_bytes(source, member.size))
        if member.type == tarfile.GNUTYPE_LONGNAME:
            long_name = file.read(_LONGEST_PATH).rstrip(b"\0").decode(errors="replace")
        elif member.type == tarfile.XHDTYPE:
            if record := _PAX_PATH.search(file.read(_LONGEST_PATH)):
                long_name = record[1].decode(errors="replace")
        elif (name := _plain_name(path)) in wanted:
            if member.type not in (tarfile.REGTYPE, tarfile.AREGTYPE):
                raise source.error(f"its {name} is a link or a special file: unpack the archive first")
            yield name, file
        file.drain()
        source.read(-member.size % _TAR_BLOCK)
    # The checksum of a compressed stream comes last.
    if not block or any(chunk.strip(b"\0") for chunk in source):
        raise source.error("the tar data is damaged or cut short")


def _next_bytes(source: Source, size: int) -> Iterator[bytes]:
    while size:
        if size < 0 or not (chunk := source.read(min(size, CHUNK_SIZE))):
            raise source.error("the tar data is damaged or cut short")
        size -= len(chunk)
        yield chunk
