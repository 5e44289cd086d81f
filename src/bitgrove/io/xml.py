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


class _Entities:
    """Refuses, as they are declared, entities that expand beyond the limit."""

    def __init__(self, source: Source, parser: Any) -> None:
        self._source, self._parser, self._sizes = source, parser, dict[str, int]()

    def declare(self, name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        if value is not None and not is_parameter:
            # One that is declared later cannot be measured.
            unknown = 1 if _GUARDED else ENTITY_LIMIT
            size = len(value) + sum(self._sizes.get(inner, unknown) for inner in _REFERENCE.findall(value))
            self._sizes.setdefault(name, size)
            if size > (ENTITY_LIMIT if _GUARDED else _LONGEST_UNGUARDED):
                raise self._error(f"the entity {name[:40]!r} expands beyond the limit, as an entity bomb does")

    def refuse_external(self, _context: object, _base: object, system: str, _public: object) -> int:
        raise self._error(f"the external entity {system[:80]!r} is not read: resolve it first, as xmllint --noent does")

    def _error(self, cause: str) -> FormatError:
        return self._source.error(cause, self._parser.CurrentLineNumber)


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
    elements = _xml.Elements()
    with open_source(source) as opened:
        _parse(opened, elements)
    with building("the tree"):
        words, codes = elements.arrays()
        alphabet, ranks = Alphabet.of(object_vector(list(elements.tags)), layout)
        return LabeledTree._from_codes(
            Tree._from_words(words, len(codes), layout=layout), alphabet, ranks[codes], layout
        )


def _parse(source: Source, elements: _xml.Elements) -> None:
    parser: Any = expat.ParserCreate("UTF-8" if source.decoded else None, intern=None)
    entities = _Entities(source, parser)
    parser.ordered_attributes = parser.specified_attributes = True
    parser.StartElementHandler, parser.EndElementHandler = elements.start, elements.end
    parser.EntityDeclHandler, parser.ExternalEntityRefHandler = entities.declare, entities.refuse_external
    for chunk in chain(source, [b""]):
        try:
            parser.Parse(chunk, not chunk)
        except FormatError:
            raise
        except expat.ExpatError as error:
            raise source.error(f"this is not well-formed XML: {expat.ErrorString(error.code)}", error.lineno) from None
        except (LookupError, ValueError) as error:
            raise source.error(f"its encoding is not read ({error}): pass it as an open text file", 1) from None
        if source.bytes_read - max(parser.CurrentByteIndex, 0) > 3 * LINE_LIMIT:
            raise source.error(
                f"a tag or a comment runs past the limit of {3 * LINE_LIMIT >> 20} MiB", parser.CurrentLineNumber
            )
        if source.is_unpacked and elements.depth > XML_DEPTH_LIMIT:
            cause = "more tags are open than a compressed file may have: unpack it first if you trust it"
            raise source.error(cause, parser.CurrentLineNumber)
