"""Bounds on input, far above real files. Past them a reader refuses instead of filling memory."""

#: Bytes in a row of a table, or in one Newick node with its comments.
LINE_LIMIT = 16 << 20
#: Bytes in one name.
NAME_LIMIT = 1 << 20
#: Characters in a taxonomic rank.
RANK_LIMIT = 256
#: Compressed input may expand to this many bytes, plus EXPANSION_RATIO for each byte read.
EXPANSION_ALLOWANCE = 64 << 20
EXPANSION_RATIO = 250
#: Parentheses open at once in a compressed Newick file, where a few bytes could ask for gigabytes.
PACKED_DEPTH_LIMIT = 1 << 24
#: The same for XML, whose parser holds more for each open tag.
XML_DEPTH_LIMIT = 1 << 21
#: Bytes in one XML tag or comment.
TAG_LIMIT = 48 << 20
#: Characters to which one XML entity may expand.
ENTITY_LIMIT = 1 << 20
#: Lines of titles above a table, comments and blank lines apart.
TITLE_LIMIT = 100
#: Headers and track lines above a table's first row.
HEADER_LIMIT = 1000
