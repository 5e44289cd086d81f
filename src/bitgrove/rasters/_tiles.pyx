"""Packs the states of a grid into tiles, and unpacks their moves."""

from libc.string cimport memset

from bitgrove.core._core cimport Core, address, as_i64, as_u8, as_u64
from bitgrove.core._types cimport imin, poll, store64, load64, u8
from bitgrove.rasters._moves cimport DIRECTION, SKIPPED, STAYS

cdef u64 EACH_BYTE = 0x0101010101010101ULL


cdef inline u64 row_of(const u8* state, i64 rows, i64 columns, i64 row, i64 column) noexcept nogil:
    """Eight states. Those outside the grid are skipped."""
    cdef u8 padded[8]
    cdef i64 i
    if row < rows and column + 8 <= columns:
        return load64(state + row * columns + column)
    store64(padded, EACH_BYTE * (SKIPPED | STAYS))
    for i in range(imin(columns - column, 8) if row < rows else 0):
        padded[i] = state[row * columns + column + i]
    return load64(padded)


cdef inline u64 gather_bit(u64 states, i64 bit) noexcept nogil:
    return (states >> bit & EACH_BYTE) * 0x0102040810204080ULL >> 56


def pack(state_array, present_array, words_array, ranks_array):
    """Notes the tiles that have a cell in the forest, and fills them unless `words` is None. Counts the samples."""
    cdef const u8* state = as_u8(state_array)
    cdef u8* present = as_u8(present_array)
    cdef u64* tile = as_u64(words_array)
    cdef u32* ranks = <u32*>address(ranks_array, 4)
    cdef i64 rows = state_array.shape[0], columns = state_array.shape[1], across = (columns + 7) >> 3
    cdef i64 count = len(present_array), samples = 0, t, i, bit
    cdef u64 planes[8]
    cdef u64 states
    with nogil:
        for t in range(count):
            poll(t << 4 | 15)
            memset(planes, 0, sizeof(planes))
            for i in range(8):
                states = row_of(state, rows, columns, 8 * (t // across) + i, 8 * (t % across))
                for bit in range(6 if tile == NULL else 0, 8):
                    planes[bit] |= gather_bit(states, bit) << 8 * i
            present[t] = ~planes[6] != 0
            if tile != NULL and present[t]:
                # The planes are the bits of a state: three of direction, STAYS, HEAVY, SEEN, SKIPPED and SAMPLED.
                tile[0] = planes[0] & ~planes[3] | planes[3] & ~planes[6]
                tile[1], tile[2], tile[3], tile[4] = planes[1], planes[2], planes[4], planes[7] | planes[3]
                ranks[0], samples = samples, samples + popcount(samples_in(tile))
                tile, ranks = tile + TILE_WORDS, ranks + 1
    return samples


def unpack(Core core, moves_array):
    cdef const Tiles* tiles = <const Tiles*>core.data
    cdef u8* moves = as_u8(moves_array)
    cdef i64 tile = NONE, row, column, code
    with nogil:
        for row in range(tiles.rows if tiles.columns else 0):
            for column in range(tiles.columns):
                poll(row * tiles.columns + column)
                if column & 7 == 0:
                    tile = tile_at(tiles, row, column)
                code = IS_MARKED if tile == NONE else code_in(tiles.words + TILE_WORDS * tile, row, column)
                moves[row * tiles.columns + column] = STAYS if code >> 3 == IS_MARKED >> 3 else code & DIRECTION


def number_samples(Core core, cells_array, numbers_array):
    cdef const Tiles* tiles = <const Tiles*>core.data
    cdef const i64* cells = as_i64(cells_array)
    cdef i64* numbers = as_i64(numbers_array)
    cdef i64 size = len(cells_array), i, row, column
    with nogil:
        for i in range(size):
            poll(i)
            row, column = cells[i] // tiles.columns, cells[i] % tiles.columns
            numbers[i] = sample_at(tiles, tile_at(tiles, row, column), row, column)


def bind(Core core, words, ranks, present, i64 rows, i64 columns):
    (<Tiles*>core.open(sizeof(Tiles), rows * columns))[0] = Tiles(
        <const u64*>core.array(words), <const u32*>core.array(ranks), <const Bits*>core.part(present),
        rows, columns, (columns + 7) >> 3,
    )
