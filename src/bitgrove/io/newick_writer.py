"""A tree as Newick text that reads back with the same shape, names (as text) and lengths."""

from __future__ import annotations

import importlib
import io
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import IO, Any

import numpy as np

from ..core.sorting import stretches
from ..parentheses.parts import words_of
from ..storage.saving import Onward, replacing
from ..trees.preorder import Preorder
from ..trees.tree import Tree
from . import _newick_writer

_COMPRESSORS = {".bz2": "bz2", ".xz": "lzma"}
_UNWRITTEN = (".zst", ".zip", ".lz4", ".7z")


def newick_pieces(tree: Tree, quote_underscores: bool) -> Iterator[str]:
    preorder, parentheses = Preorder(tree), tree.to_parentheses()
    words = words_of(parentheses)
    for some in stretches(len(parentheses)):
        names = lengths = None
        if tree.has_names or tree.has_lengths:
            octets = words.view(np.uint8)[some.start // 8 :]
            bits = np.unpackbits(octets[: (some.stop - some.start + 7) // 8], bitorder="little")
            openings = parentheses.match(np.flatnonzero(bits[: some.stop - some.start] == 0) + some.start)
            closing = (openings + parentheses.excess(openings)) >> 1
            names = None if preorder.names is None else preorder.names.as_text(closing)
            lengths = preorder.lengths_at(closing) if tree.has_lengths else None
        excess = 2 * parentheses.rank(some.start) - some.start
        yield _newick_writer.format_stretch(words, excess, some.start, some.stop, names, lengths, quote_underscores)


def write_newick(tree: Tree, target: Any, quote_underscores: bool) -> None:
    """A failed write to a path leaves the old file whole."""
    if isinstance(target, str | os.PathLike):
        with replacing(target) as file, _compressing(file, os.fsdecode(target)) as packed:
            write_newick(tree, packed, quote_underscores)
        return
    if not hasattr(target, "write"):
        raise TypeError(f"target must be a path or an open file, not {type(target).__name__}")
    takes_text = isinstance(target, io.TextIOBase) or bool(getattr(target, "encoding", None))
    write = target.write if takes_text else lambda text: Onward(target).write(text.encode(errors="surrogateescape"))
    for piece in newick_pieces(tree, quote_underscores):
        write(piece)
    write("\n")


def _compressing(file: IO[bytes], path: str) -> AbstractContextManager[Any]:
    """As the path's suffix promises."""
    suffix = os.path.splitext(path)[1].lower()
    if suffix in _UNWRITTEN:
        raise ValueError(f"{suffix} files are not written: use .gz, .bz2 or .xz, or pass an open file")
    if suffix in (".gz", ".bgz"):
        import gzip

        # Without a name or a time in its header, one tree always gives the same bytes.
        return gzip.GzipFile("", "wb", 6, file, mtime=0)
    if suffix in _COMPRESSORS:
        return importlib.import_module(_COMPRESSORS[suffix]).open(file, "wb")
    return nullcontext(file)
