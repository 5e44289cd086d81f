"""The columns of a table of intervals, and where each format has them."""

from __future__ import annotations

import re

from ..intervals.column_names import CHROMOSOME_NAMES, END_NAMES, START_NAMES
from .limits import LINE_LIMIT
from .rows import Column
from .table import Schema

CHROM, START, END, NAME, STRAND, WIDTH = range(6)
TRACK_LINE = re.compile(rb'\s*"?(track|browser)([\s,;"]|$)')
ATTRIBUTE_NAMES = ("attributes", "attribute", "attrs", "attr", "group")

_CHROM = Column("chromosome", CHROMOSOME_NAMES, 0, words=("chr", "chrom", "chromosome", "contig", "scaffold"))
_START = Column("start", ("start", *START_NAMES, "from"), 1, integer=True, words=("start", "begin"))
_END = Column("end", ("end", *END_NAMES, "to"), 2, integer=True, words=("end", "stop"))
_NAME = Column("name", ("name",), 3, required=False)
_STRAND = Column("strand", ("strand",), 5, required=False, needs_header=True)
_WIDTH = Column("width", ("width", "length", "len", "size"), -1, integer=True, required=False)
_ATTRIBUTES = Column("attributes", ATTRIBUTE_NAMES, 8, required=False, limit=LINE_LIMIT, is_free_text=True)

BED = Schema(
    (_CHROM, _START, _END, _NAME, _STRAND, _WIDTH),
    directive=TRACK_LINE,
    row_start=re.compile(rb"chr(\d\w*|[IVXYZWM]+|MT|Un\w*)"),
    unwanted=("score", "strand", "width", "length", "value", "count", "depth", "pos", "position"),
)
GFF = BED._replace(
    columns=(_CHROM, _START._replace(place=3), _END._replace(place=4), _ATTRIBUTES, _STRAND._replace(place=6)),
    unwanted=("source", "type", "feature", "score", "phase", "frame"),
)
PICARD_COLUMNS = (_CHROM, _START, _END, _NAME._replace(place=4), _STRAND._replace(place=3, required=True))
