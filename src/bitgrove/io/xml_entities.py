"""The entities of an XML document: none may explode, open a file, or vanish with the elements that it stands for."""

from __future__ import annotations

import re
from typing import Any
from xml.parsers import expat

from ..core.errors import warn
from .limits import ENTITY_LIMIT, TAG_LIMIT
from .source import Source

_DECLARATION = b"<!ENTITY"
_REFERENCE = re.compile(r"&([^\s&;#]+);")
# From this version on, expat itself stops entities that are small each, but used very often.
_GUARDED = expat.version_info >= (2, 4)
_LONGEST_UNGUARDED = 64
_ADVICE = "resolve it first, as xmllint --noent does"


class _PrologEnded(Exception):
    pass


class Entities:
    """Reads the declarations with a parser of its own, ahead of the main one.

    The main parser skips all that follow a parameter entity, and only notes the references to them.
    """

    def __init__(self, source: Source) -> None:
        self._source = source
        self._sizes: dict[str, int] = {}
        self._values: dict[str, str] = {}
        self._files: dict[str, str] = {}
        self._harmless: set[str] = set()
        self._unknown: list[str] = []
        self._checked = 0
        # Most documents declare nothing, so the parser waits for a sign that this one does.
        self._held, self._is_wanted = bytearray(), False
        self._parser: Any = expat.ParserCreate("UTF-8")
        self._parser.EntityDeclHandler = self._declare
        self._parser.StartElementHandler = self._parser.EndDoctypeDeclHandler = self._stop
        if _GUARDED:
            self._parser.SetParamEntityParsing(expat.XML_PARAM_ENTITY_PARSING_ALWAYS)
            self._parser.ExternalEntityRefHandler = self._read_as_empty

    def feed(self, chunk: bytes) -> None:
        """Takes the text before the root, and refuses an entity that expands beyond the limit."""
        if self._parser is None:
            return
        self._held += chunk
        self._is_wanted |= _DECLARATION in self._held[-len(chunk) - len(_DECLARATION) :]
        if self._is_wanted or len(self._held) > 2 * TAG_LIMIT:
            try:
                self._parser.Parse(bytes(self._held), not chunk)
            except (_PrologEnded, expat.ExpatError):  # the main parser reports what is broken
                self._parser = None
            self._held.clear()

    def check(self, references: dict[bytes, int]) -> None:
        """Takes the entities that the main parser did not expand, each with the line of its first use."""
        if len(references) > self._checked:
            for name, line in list(references.items())[self._checked :]:
                self._check(name.decode(), line)
            self._checked = len(references)

    def warn_of_unknown(self) -> None:
        """Those of HTML, as in DBLP, are single characters. Of others, only the unread DTD knows."""
        if not self._unknown:
            return
        from html.entities import html5

        if names := [name[:40] for name in self._unknown if f"{name};" not in html5]:
            cause = f"the entities {names[:5]} are declared in another file, and are taken for text"
            warn(f"{self._source.error(cause)}: if one holds elements, {_ADVICE}")

    def _check(self, used: str, line: int) -> None:
        names = [used]
        while names:
            if (name := names.pop()) in self._harmless:
                continue
            if name in self._files:
                raise self._source.error(f"the external entity {self._files[name][:80]!r} is not read: {_ADVICE}", line)
            if "<" in self._values.get(name, ""):
                cause = f"the entity {name[:40]!r} holds elements, but follows a parameter entity and is not read"
                raise self._source.error(f"{cause}: {_ADVICE}", line)
            self._harmless.add(name)
            if name in self._values:
                names += _REFERENCE.findall(self._values[name])
            else:
                self._unknown.append(name)

    def _stop(self, *_: object) -> None:
        raise _PrologEnded

    def _read_as_empty(self, context: str | None, *_: object) -> int:
        """No file is opened, and the declarations after this one are still seen."""
        return int(self._parser.ExternalEntityParserCreate(context).Parse(b"", True))

    def _declare(self, name: str, is_parameter: bool, value: str | None, _base: Any, system: str, *_: object) -> None:
        if is_parameter:
            return
        if value is None:
            self._files[name] = system
            return
        # One that is declared later cannot be measured.
        unknown = 1 if _GUARDED else ENTITY_LIMIT
        size = len(value) + sum(self._sizes.get(inner, unknown) for inner in _REFERENCE.findall(value))
        self._sizes[name], self._values[name] = size, value
        if size > (ENTITY_LIMIT if _GUARDED else _LONGEST_UNGUARDED):
            cause = f"the entity {name[:40]!r} expands beyond the limit, as an entity bomb does"
            raise self._source.error(cause, self._parser.CurrentLineNumber)
