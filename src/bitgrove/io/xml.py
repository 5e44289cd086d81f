"""The elements of an XML document, as a tree labeled with their tags."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from itertools import chain

from ..arrays.inputs import check_layout
from ..columns.alphabet import Alphabet
from ..columns.utf8 import object_vector
from ..core.progress import building
from ..core.types import Layout
from ..labeled.labeled_tree import LabeledTree
from ..trees.tree import Tree
from . import _xml
from .limits import TAG_LIMIT, XML_DEPTH_LIMIT
from .source import Readable, Source, open_source
from .text import marked_encoding, undecodable
from .xml_entities import Entities

__all__ = ["read_xml"]

_DECLARED_ENCODING = re.compile(rb"""<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)""")
_LONGEST_DECLARATION = 1024
# Python has codecs of these names, but they are not for documents.
_NO_ENCODINGS = ("idna", "unicode-escape", "raw-unicode-escape")


def read_xml(source: Readable, layout: Layout = "fast") -> LabeledTree:
    """Read the elements of an XML file, plain or compressed, as a tree labeled with their tags. O(size of the file).

    Nodes are numbered in document order. Tags are as written, prefixes included. Text and attributes are not kept.

    Parameters
    ----------
    source : path or open file
        It is streamed. No other file is opened: external entities are refused, and so are entity bombs.
    layout : {"fast", "compact"}
        Quicker queries, or less space.

    Examples
    --------
    >>> from io import StringIO
    >>> tags = read_xml(StringIO("<book><part><p/><p/></part><p/></book>"))
    >>> tags.descendants(0, "p"), tags.ancestor(3, "part")
    (array([2, 3, 4]), 1)
    """
    check_layout(layout)
    with open_source(source) as opened:
        elements = _parse(opened)
    with building("the tree"):
        words, codes = elements.arrays()
        alphabet, ranks = Alphabet.of(object_vector([tag.decode() for tag in elements.tags]), layout)
        return LabeledTree._from_codes(
            Tree._from_words(words, len(codes), layout=layout), alphabet, ranks[codes], layout
        )


def _parse(source: Source) -> _xml.Elements:
    chunks, entities, elements = _in_utf8(source), Entities(source), _xml.Elements()
    unfinished = 0  # the bytes since the last tag, comment or text that was whole
    while True:
        chunk, events = _next_piece(chunks, unfinished), elements.events
        if not elements.count:
            entities.feed(chunk)
        fault = elements.feed(chunk)
        entities.check(elements.references)
        if fault:
            raise source.error(f"this is not well-formed XML: {fault}", elements.line)
        unfinished = 0 if elements.events > events else unfinished + len(chunk)
        if unfinished > TAG_LIMIT:
            raise source.error(f"a tag or a comment runs past the limit of {TAG_LIMIT >> 20} MiB", elements.line)
        if source.is_unpacked and elements.depth > XML_DEPTH_LIMIT:
            cause = "more tags are open than a compressed file may have: unpack it first if you trust it"
            raise source.error(cause, elements.line)
        if not chunk:
            entities.warn_of_unknown()
            return elements


def _next_piece(chunks: Iterator[bytes], unfinished: int) -> bytes:
    """Expat scans an unfinished tag again with each piece, so it waits for a ">", and for a share of the tag's size."""
    parts, size, may_end = [], 0, False
    for chunk in chunks:
        parts.append(chunk)
        size += len(chunk)
        may_end = may_end or not unfinished or b">" in chunk
        if (may_end and 4 * size >= unfinished) or unfinished + size > TAG_LIMIT:
            break
    return b"".join(parts)


def _encoding(source: Source) -> str:
    """The first bytes are believed before the declaration, which often outlives a change of encoding."""
    head = source.peek(_LONGEST_DECLARATION)
    declared = _DECLARED_ENCODING.match(head)
    if source.decoded or not declared:
        return "utf-8" if source.decoded else (marked_encoding(head[:8]) or "utf-8").lower()
    try:
        name = codecs.lookup(declared[1].decode()).name
        if name.startswith(("utf-8", "utf-16", "utf-32")):
            return "utf-8"
        if name not in _NO_ENCODINGS and b"<?xml".decode(name) == "<?xml":
            return name
    except (LookupError, UnicodeError):
        pass
    raise source.error(f"its encoding {declared[1][:40].decode()!r} is not known: pass it as an open text file", 1)


def _in_utf8(source: Source) -> Iterator[bytes]:
    """Expat knows few encodings, and each by one name. No chunk is empty."""
    if (encoding := _encoding(source)) == "utf-8":
        yield from source
        return
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    for raw in chain(source, [b""]):
        try:
            text = decoder.decode(raw, final=not raw).encode()
        except UnicodeError as error:
            raise undecodable(source, encoding, error, line) from None
        line += text.count(b"\n")
        if text:
            yield text
