"""The elements of an XML document, as a tree labeled with their tags."""

from __future__ import annotations

import re
from itertools import chain
from typing import Any
from xml.parsers import expat

from ..arrays.inputs import check_layout
from ..columns.alphabet import Alphabet
from ..columns.utf8 import object_vector
from ..core.errors import FormatError
from ..core.progress import building
from ..core.types import Layout
from ..labeled.labeled_tree import LabeledTree
from ..trees.tree import Tree
from . import _xml
from .limits import ENTITY_LIMIT, LINE_LIMIT, XML_DEPTH_LIMIT
from .source import Readable, Source, open_source

__all__ = ["read_xml"]

_REFERENCE = re.compile(r"&([^\s&;#]+);")
# From this version on, expat itself stops entities that are small each, but used very often.
_GUARDED = expat.version_info >= (2, 4)
_LONGEST_UNGUARDED = 64


class _RootReached(Exception):
    pass


class _Prolog:
    """Reads ahead as far as the root, and refuses entities that expand beyond the limit before any is used."""

    def __init__(self, source: Source) -> None:
        self._source, self._sizes = source, dict[str, int]()
        self._parser: Any = expat.ParserCreate("UTF-8" if source.decoded else None)
        self._parser.EntityDeclHandler, self._parser.StartElementHandler = self._declare, self._stop
        self.external: dict[bytes, str] = {}

    def feed(self, chunk: bytes) -> None:
        try:
            if self._parser:
                self._parser.Parse(chunk, not chunk)
        except (_RootReached, expat.ExpatError):  # the main parser reports what is broken
            self._parser = None

    def _stop(self, *_: object) -> None:
        raise _RootReached

    def _declare(self, name: str, is_parameter: bool, value: str | None, _base: Any, system: str, *_: object) -> None:
        if is_parameter:
            return
        if value is None:
            self.external[name.encode()] = system
            return
        # One that is declared later cannot be measured.
        unknown = 1 if _GUARDED else ENTITY_LIMIT
        size = len(value) + sum(self._sizes.get(inner, unknown) for inner in _REFERENCE.findall(value))
        self._sizes.setdefault(name, size)
        if size > (ENTITY_LIMIT if _GUARDED else _LONGEST_UNGUARDED):
            cause = f"the entity {name[:40]!r} expands beyond the limit, as an entity bomb does"
            raise self._source.error(cause, self._parser.CurrentLineNumber)


def read_xml(source: Readable, layout: Layout = "fast") -> LabeledTree:
    """Read the elements of an XML file, plain or compressed, as a tree labeled with their tags. O(size of the file).

    Nodes are numbered in document order. Tags are as written, prefixes included. Text and attributes are not kept.
    The file is streamed; external entities and entity bombs are refused.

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
    prolog, elements, unfinished = _Prolog(source), _xml.Elements(source.decoded), 0
    for chunk in chain(source, [b""]):
        events = elements.events
        try:
            prolog.feed(chunk)
            fault = elements.feed(chunk)
        except FormatError:
            raise
        except (LookupError, ValueError) as error:
            raise source.error(f"its encoding is not read ({error}): pass it as an open text file", 1) from None
        if name := min(elements.references.keys() & prolog.external, key=elements.references.__getitem__, default=None):
            cause = f"the external entity {prolog.external[name][:80]!r} is not read"
            raise source.error(f"{cause}: resolve it first, as xmllint --noent does", elements.references[name])
        if fault:
            raise source.error(f"this is not well-formed XML: {fault}", elements.line)
        unfinished = 0 if elements.events > events else unfinished + len(chunk)
        if unfinished > 3 * LINE_LIMIT:
            raise source.error(f"a tag or a comment runs past the limit of {3 * LINE_LIMIT >> 20} MiB", elements.line)
        if source.is_unpacked and elements.depth > XML_DEPTH_LIMIT:
            cause = "more tags are open than a compressed file may have: unpack it first if you trust it"
            raise source.error(cause, elements.line)
    return elements
