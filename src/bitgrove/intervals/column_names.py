"""What tables call the chromosome, the start and the end, for `from_frame` and `read_bed` alike."""

import re

# As `spelling` gives them, the likeliest first: bioframe, PyRanges, Bioconductor, GFF, UCSC, BioMart and SAM.
CHROMOSOME_NAMES = (
    *("chrom", "chromosome", "chr", "seqnames", "seqname", "seqid", "contig", "genoname"),
    *("chromosomename", "chrname", "scaffold", "rname"),
)
START_NAMES = ("chromstart", "start", "txstart", "genostart", "begin", "left", "startposition")
END_NAMES = ("chromend", "end", "txend", "genoend", "stop", "right", "endposition")


def spelling(name: object) -> str:
    """A column's name in lower case, with only its letters and digits."""
    return re.sub(r"[\W_]", "", str(name).lower())
