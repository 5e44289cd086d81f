# A cell's state is one byte. Directions count from east onward clockwise, and rows run from north to south.

from bitgrove.core._types cimport i64

cdef enum:
    DIRECTION = 7
    STAYS = 8  # also at the root of a loop, whose direction is then kept
    HEAVY = 16  # it is its parent's first child
    SEEN = 32
    SKIPPED = 64  # it is in a run of cells that nothing flows through, and not in the forest
    ON_TRAIL = 128  # until it is seen
    SAMPLED = 128  # from then on
    # A first child is sampled if this many cells would otherwise flow through it on their way to a sample.
    CELLS_A_SAMPLE = 40


cdef inline i64 rows_moved(i64 direction) noexcept nogil:
    return (0x01A9 >> 2 * direction & 3) - 1


cdef inline i64 columns_moved(i64 direction) noexcept nogil:
    return (0x901A >> 2 * direction & 3) - 1
