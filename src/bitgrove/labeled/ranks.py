"""Taxonomic ranks, and the warning for one that a taxonomy spells otherwise."""

import warnings
from collections.abc import Iterable
from typing import Any

# The prefixes of GTDB and Greengenes, in order.
PREFIXED_RANKS = ("domain", "kingdom", "phylum", "class", "order", "family", "genus", "species")
RANKS = frozenset((*PREFIXED_RANKS, "no rank", "clade", "superkingdom", "subspecies", "strain", "sequence", "assembly"))
# No taxonomy has more.
MOST_RANKS = 1000
# NCBI renamed this rank in 2025.
_RENAMED = {"superkingdom": "domain", "domain": "superkingdom"}
_SIGNS_OF_A_TAXONOMY = {"no rank", "genus", "species", "phylum", *_RENAMED}


def spellings(labels: Iterable[Any]) -> dict[str, str]:
    """If these are ranks, each by the lower case of the names that it may be asked by."""
    known = {label.lower(): label for label in labels if isinstance(label, str)}
    if _SIGNS_OF_A_TAXONOMY.isdisjoint(known):
        return {}
    return {old: known[new] for old, new in _RENAMED.items() if new in known} | known


def warn_of_spelling(unknown: Iterable[Any], known: dict[str, str]) -> None:
    for label in unknown:
        if isinstance(label, str) and (meant := known.get(label.lower())):
            warnings.warn(f"no taxon has the rank {label!r}: this taxonomy calls it {meant!r}", stacklevel=4)
            return
