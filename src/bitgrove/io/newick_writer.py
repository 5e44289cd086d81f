"""A tree as Newick text that reads back with the same shape, names (as text) and lengths."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..core.sorting import stretches
from ..storage.saving import Onward, replacing
from ..trees.tree import Tree
from . import _newick_writer


def newick_pieces(tree: Tree, quote_underscores: bool) -> Iterator[str]:
    parentheses = tree._parentheses
    words, size = parentheses._words, len(parentheses)
    for some in stretches(size):
        names = lengths = None
        if tree.has_names or tree.has_lengths:
            octets = words.view(np.uint8)[some.start // 8 :]
            bits = np.unpackbits(octets[: (some.stop - some.start + 7) // 8], bitorder="little")
            openings = parentheses.match(np.flatnonzero(bits[: some.stop - some.start] == 0) + some.start)
            closing = (openings + parentheses.excess(openings)) >> 1
            names = None if tree._names is None else tree._names.as_text(closing)
            lengths = tree._lengths_at(closing) if tree.has_lengths else None
        yield _newick_writer.format_stretch(words, size, some.start, some.stop, names, lengths, quote_underscores)


def write_newick(tree: Tree, target: Any, quote_underscores: bool) -> None:
    """A failed write to a path leaves the old file whole."""
    if isinstance(target, str | os.PathLike):
        with replacing(target) as file:
            write_newick(tree, file, quote_underscores)
        return
    if not hasattr(target, "write"):
        raise TypeError(f"target must be a path or an open file, not {type(target).__name__}")
    takes_text = isinstance(target, io.TextIOBase) or bool(getattr(target, "encoding", None))
    write = target.write if takes_text else lambda text: Onward(target).write(text.encode(errors="surrogateescape"))
    for piece in newick_pieces(tree, quote_underscores):
        write(piece)
    write("\n")
