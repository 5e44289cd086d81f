"""A tree as Newick text that reads back with the same shape, names (as text) and lengths."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..core.sorting import stretches
from ..parentheses.parts import words_of
from ..storage.saving import Onward, replacing
from ..trees.preorder import Preorder
from ..trees.tree import Tree
from . import _newick_writer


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
