"""Trees in Newick and NEXUS files."""

from __future__ import annotations

import operator
import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from ..arrays.inputs import check_layout
from ..columns.names import Names
from ..columns.utf8 import Spans, Utf8
from ..core.errors import FormatError, warn
from ..core.types import INT64_MAX, NONE, FloatArray, Layout, WordArray
from ..trees.tree import Tree
from . import _newick
from .cursor import Cursor
from .limits import NAME_LIMIT, PACKED_DEPTH_LIMIT, TITLE_LIMIT
from .newick_marks import hybrid_tag, marked_nodes, strip_branch_marks, tips_of
from .nexus import Translation, nexus_trees
from .source import CHUNK_SIZE, Readable, open_source
from .text import Block, excerpt, text_blocks

_DECIMAL_COMMAS = (
    "the numbers seem to have decimal commas, which would turn their digits into tips: "
    "write points, or put tips that are named by numbers in quotes"
)
_LINE = re.compile(rb"[^\n]*")
_SEMICOLONS = re.compile(rb"[; \t]*")
# Left over from cutting the trees out of a NEXUS file.
_STRAY_END = re.compile(rb"end *;", re.IGNORECASE)
# PAML reads no further than its trees, so its files go on with notes, and with other trees among those.
_END_OF_FILE = re.compile(rb"// *end of (the )?file", re.IGNORECASE)
_TO_STAR = re.compile(rb"[^*]*")
_TITLE = re.compile(rb"[^(\[\n]*")
# A tree of one node: a label, comments and a length, up to the semicolon and the end of its line.
_ONE_NODE = re.compile(rb"[^(),;\n]*\s*(?:;[ \t\r]*)?")
_TITLE_WITH_PARENTHESES = re.compile(rb"[^;\n]{0,200}\s*")


@dataclass
class _Parsed:
    """A tree as the parser leaves it. Indexes are built only for the trees that are asked for."""

    words: WordArray
    lengths: FloatArray | None
    labels: Spans
    translation: Translation | None
    file: str
    doubt: str | None

    def tree(self, layout: Layout) -> Tree:
        """It can be called once: the labels are let go before the rest is built, to lower the peak of memory."""
        if self.doubt:
            warn(str(FormatError(self.doubt, self.file)))
        count, names = len(self.labels), self._names(layout)
        del self.labels
        return Tree._from_words(self.words, count, self.lengths, names, layout)

    def _names(self, layout: Layout) -> Names | None:
        text = self.labels
        if self.translation:
            tips, labels = tips_of(self.words, len(text)), text.strings()
            try:
                labels[tips], labels[~tips] = self.translation.names(labels[tips].tolist(), labels[~tips].tolist())
            except ValueError as error:
                raise FormatError(str(error), self.file) from None
            text = Utf8.encode(labels.tolist())
        return Names.from_spans(text, layout) if len(text.source) else None


def read_newick(
    source: Readable, index: int | None = None, *, layout: Layout = "fast", encoding: str | None = None
) -> Tree:
    """Read a tree from a Newick or NEXUS file, plain or compressed. O(size of the file).

    Nodes are numbered in preorder. Names are as written, and "" where there is none. A missing length is 0 if others
    are given.

    Parameters
    ----------
    source : path or open file
    index : int, optional
        Which of several trees to take, from 0; -1 is the last.
    layout : {"fast", "compact"}
        Quicker queries, or less space.
    encoding : str, optional
        Needed only for text that is neither Unicode nor Windows-1252.

    Raises
    ------
    FormatError
        For a broken tree, with its line; and for several trees without an `index`.

    Examples
    --------
    >>> from io import StringIO
    >>> tree = read_newick(StringIO("(a:1,b:2); (c,(d,e));"), index=1)
    >>> len(tree), tree.name(1)
    (5, 'c')
    """
    check_layout(layout)
    if index is not None:
        index = operator.index(index)
    with open_source(source) as opened:
        return _chosen_tree(Cursor(opened.name, text_blocks(opened, encoding)), index, opened.is_unpacked).tree(layout)


def iter_newick(source: Readable, *, layout: Layout = "fast", encoding: str | None = None) -> Iterator[Tree]:
    """Yield the trees of a Newick or NEXUS file, holding one at a time. O(size of the file).

    Parameters
    ----------
    source, layout, encoding
        As for `read_newick`.

    Examples
    --------
    >>> from io import StringIO
    >>> [len(tree) for tree in iter_newick(StringIO("(a,b); (c,(d,e));"))]
    [3, 5]
    """
    check_layout(layout)
    with open_source(source) as opened:
        for parsed in _parse_all(Cursor(opened.name, text_blocks(opened, encoding)), opened.is_unpacked):
            yield parsed.tree(layout)


def parse_newick(text: str, layout: Layout) -> Tree:
    """The one tree in `text`. Line ends inside quotes are kept exactly."""
    if not isinstance(text, str):
        raise TypeError(f"Newick text must be a str, not {type(text).__name__}: read_newick takes files")
    return _chosen_tree(Cursor("<text>", _string_blocks(text.removeprefix("\ufeff"))), None).tree(check_layout(layout))


def _string_blocks(text: str) -> Iterator[Block]:
    line = 1
    for start in range(0, len(text), CHUNK_SIZE):
        chunk = text[start : start + CHUNK_SIZE].encode(errors="surrogatepass")
        yield Block(chunk, line)
        line += chunk.count(b"\n")


def _chosen_tree(cursor: Cursor, index: int | None, is_unpacked: bool = False) -> _Parsed:
    last: deque[_Parsed] = deque(maxlen=min(-index, 2**62) if index and index < 0 else 1)
    count = 0
    for count, parsed in enumerate(_parse_all(cursor, is_unpacked), 1):
        if count - 1 == index:
            return parsed
        last.append(parsed)
    if (index is None and count == 1) or (index is not None and -count <= index < 0):
        return last[0]
    if index is None:
        raise FormatError(f"there are {count} trees: choose one with an index, or use iter_newick", cursor.name)
    raise FormatError(f"there is no tree at index {index}, as there are {count} in all", cursor.name)


def _parse_all(cursor: Cursor, is_unpacked: bool) -> Iterator[_Parsed]:
    parser = _newick.Parser(NAME_LIMIT, PACKED_DEPTH_LIMIT if is_unpacked else INT64_MAX)
    found = False
    for translation in _tree_starts(cursor):
        while True:
            try:
                cursor.position, done, fault = parser.feed(
                    cursor.text, cursor.position, cursor.final, translation is not None
                )
            except MemoryError as error:
                if not is_unpacked:
                    raise
                raise cursor.error(f"it unpacks to a tree that is too large ({error})") from None
            if fault and parser.fraction_tip() != NONE:
                raise cursor.error(_DECIMAL_COMMAS)
            if fault:
                near = cursor.text[cursor.position : cursor.position + 160].strip()
                raise cursor.error(f"{fault}, at {excerpt(near)}" if near else fault)
            if done:
                break
            cursor.refill()
        if parser.fraction_tip() != NONE:
            raise cursor.error(_DECIMAL_COMMAS)
        found = True
        yield _finished(parser, cursor, translation)
    if not found:
        raise cursor.error("there is no tree")


def _finished(parser: _newick.Parser, cursor: Cursor, translation: Translation | None) -> _Parsed:
    has_marks, doubt = parser.has_marks(), None
    words, quoted, lengths, spans = parser.finish()
    labels = Spans(*spans)
    if has_marks:
        tips = tips_of(words, len(labels))
        marked = marked_nodes(labels, quoted, tips)
        if tag := hybrid_tag(marked):
            raise cursor.error(f"this is a network, not a tree: the hybrid node {tag} has several parents")
        doubt = strip_branch_marks(labels, marked, tips)
    return _Parsed(words, lengths, labels, translation, cursor.name, doubt)


def _tree_starts(cursor: Cursor) -> Iterator[Translation | None]:
    """Stop with the cursor at each tree, past titles, and give what its labels stand for in NEXUS."""
    first = True
    titles: list[FormatError] = []  # To raise if no tree follows.
    while byte := cursor.skip_blanks():
        # R and spreadsheets put the whole line in quotes.
        in_quotes = cursor.ahead(2) == b'"('
        if cursor.ahead(6).upper() == b"#NEXUS":
            yield from nexus_trees(cursor)
            return
        if byte == b"/" and not first and _END_OF_FILE.match(cursor.ahead(32)):
            return
        if byte == b"#" or (cursor.ahead(2) == b"//" and not _is_one_name(cursor)):
            cursor.skip(_LINE)
        elif cursor.ahead(2) == b"/*" and not _is_one_name(cursor):
            _skip_starred_note(cursor)
        elif cursor.ahead(2) == b";;":
            cursor.skip(_SEMICOLONS)
        elif not first and _STRAY_END.match(cursor.ahead(8)):
            cursor.position += len(b"end")
            cursor.skip(_SEMICOLONS)
        elif byte in b"('" or in_quotes or _is_one_node(cursor):
            cursor.position += in_quotes
            yield None
            if in_quotes and cursor.ahead() == b'"':
                cursor.position += 1
            cursor.skip(_SEMICOLONS)
            if cursor.ahead() == b"/" and cursor.ahead(2) != b"/*" and not _END_OF_FILE.match(cursor.ahead(32)):
                cursor.skip(_LINE)
            first, titles = False, []
        else:
            titles.append(cursor.error(f"expected a tree, at {excerpt(cursor.peek(_TITLE))}"))
            if len(titles) > TITLE_LIMIT or not _skip_title(cursor):
                break
    if titles:
        raise titles[0]


def _is_one_node(cursor: Cursor) -> bool:
    statement = cursor.peek(_ONE_NODE)
    return statement.rstrip().endswith(b";") and cursor.ahead(len(statement) + 1)[len(statement) :] in b"\n"


def _is_one_name(cursor: Cursor) -> bool:
    """A path such as //host; is a tree of one node, and no note."""
    return _is_one_node(cursor) and len(cursor.peek(_ONE_NODE).split()) == 1


def _skip_starred_note(cursor: Cursor) -> None:
    cursor.position += len(b"/*")
    while cursor.ahead(2) != b"*/":
        if not cursor.ahead():
            raise cursor.error("a note opens with '/*' and never closes")
        cursor.position += 1
        cursor.skip(_TO_STAR)
    cursor.position += len(b"*/")


def _skip_title(cursor: Cursor) -> bool:
    """Pass a line above a tree, or a name before it. False if that looks like part of a broken tree."""
    line = cursor.peek(_TITLE_WITH_PARENTHESES)
    above_a_tree = b"\n" in line and cursor.ahead(len(line) + 1).endswith(b"(")
    if above_a_tree and line.count(b"(") == line.count(b")"):
        cursor.position += len(line)
        return True
    title = cursor.take(_TITLE)
    return b")" not in title and not (b"," in title and cursor.ahead() == b"(")
