"""Tells what kind of file the user has given."""

import os
import re

from ..io.bundles import is_archive
from ..io.grid import BINARY_RASTERS, NPY_MAGIC
from ..io.source import ZIP_MAGIC, Source, open_zip
from ..storage.fileformat import MANIFEST

_HEAD_BYTES = 1 << 20
_SUFFIXES = {
    "newick": "nwk|newick|nw|nhx|tre|tree|trees|treefile|nex|nexus|nxs|dnd",
    "bed": r"bed\d*|bedgraph|narrowpeak|broadpeak|gff3?|gtf|interval_list|vcf",
    "taxonomy": "dmp",
    "grid": "asc",
    "xml": "xml|svg|xhtml",
}
_GAP, _NUMBER = r'[ \t,;|"]+', r"\d[\d.eE+]*"
# What a line of each format starts with. The first line that fits one decides.
_SIGNS = re.compile(
    r"""^[ \t"]*(?:"""
    r"(?P<newick>\#nexus|[(\[])"
    r"|(?P<grid>n(?:cols|rows)\b|(?:north|proj):)"
    r"|(?P<xml><[?!a-z])"
    rf"|(?P<taxonomy>\d+{_GAP}\d+{_GAP}[a-z])"
    rf"|(?P<bed>\#\#g[ft]f|\#\#fileformat=vcf|@(?:hd|sq)\t|(?:[^\t#(]+\t){{3}}\d+\t\d+\t|track\b|browser\b|\#?chrom|[^\s#(,;|]+{_GAP}{_NUMBER}{_GAP}{_NUMBER})"
    r"|(?P<named>[^\n#(]*\([^\n]*(?:;|,$))"
    r")",
    re.IGNORECASE | re.MULTILINE,
)
_LONGEST_SIGN = 1000


def detect_format(source: Source) -> str:
    """By its first bytes if it is binary, or else by its suffix, or else by its first telling line."""
    if source.peek(len(ZIP_MAGIC)) == ZIP_MAGIC:
        return _zip_format(source)
    if is_archive(source):
        return "taxonomy"
    if source.peek(len(NPY_MAGIC)) == NPY_MAGIC or BINARY_RASTERS.match(source.peek(len(NPY_MAGIC))):
        return "grid"
    if not source.peek(1):
        raise source.error("the file is empty")
    for name, suffixes in _SUFFIXES.items():
        if re.search(rf"\.({suffixes})(\.(gz|bgz|bz2|xz))?$", source.name, re.IGNORECASE):
            return name
    # Without their zero bytes and marks, the wide encodings read as ASCII too.
    head = source.peek(_HEAD_BYTES).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    for line in head.splitlines():
        if sign := _SIGNS.match(line[:_LONGEST_SIGN].decode("latin-1")):
            if re.search(rb"[\x01-\x08\x0e-\x19]", head[:_LONGEST_SIGN]):
                break
            return "newick" if sign.lastgroup == "named" else str(sign.lastgroup)
    raise source.error("this is not a Newick, NEXUS, BED, taxonomy, grid, XML or saved file; if it is, pass --format")


def zip_names(source: Source) -> list[str]:
    with open_zip(source) as archive:
        return archive.namelist()


def _zip_format(source: Source) -> str:
    names = zip_names(source)
    if MANIFEST in names:
        return "saved"
    if any(os.path.basename(name).lower().startswith("nodes.dmp") for name in names):
        return "taxonomy"
    if any(name.endswith(".npy") for name in names):
        return "grid"
    raise source.error("this is a zip archive or a spreadsheet: unpack it, or export it as text")
