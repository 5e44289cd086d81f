# A tile is 8 by 8 cells in five words: three of directions, one of first children, and one of marks. A marked first
# child is sampled. Any other marked cell flows nowhere: it is a sampled root if its direction is odd, and else skipped.

from bitgrove.bits._bitvector cimport Bits, bit_at, rank1_at
from bitgrove.core._types cimport NONE, i64, low_bits, popcount, u32, u64

cdef enum:
    TILE_WORDS = 5
    IS_FIRST = 8
    IS_MARKED = 16

cdef struct Tiles:
    const u64* words
    const u32* ranks  # how many samples the tiles before each have
    const Bits* present  # NULL if all are
    i64 rows, columns, across


cdef inline i64 tile_at(const Tiles* tiles, i64 row, i64 column) noexcept nogil:
    """NONE if all of its cells are skipped."""
    cdef i64 tile = (row >> 3) * tiles.across + (column >> 3)
    if tiles.present == NULL:
        return tile
    return rank1_at(tiles.present, tile) if bit_at(tiles.present, tile) else NONE


cdef inline i64 code_in(const u64* tile, i64 row, i64 column) noexcept nogil:
    cdef i64 bit = 8 * (row & 7) + (column & 7)
    return (
        tile[0] >> bit & 1 | (tile[1] >> bit & 1) << 1 | (tile[2] >> bit & 1) << 2 | (tile[3] >> bit & 1) << 3
        | (tile[4] >> bit & 1) << 4
    )


cdef inline u64 samples_in(const u64* tile) noexcept nogil:
    return tile[4] & (tile[3] | tile[0])


cdef inline i64 sample_at(const Tiles* tiles, i64 tile, i64 row, i64 column) noexcept nogil:
    cdef u64 samples = samples_in(tiles.words + TILE_WORDS * tile)
    return tiles.ranks[tile] + popcount(low_bits(samples, 8 * (row & 7) + (column & 7)))
