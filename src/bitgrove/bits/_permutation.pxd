# The shortcuts of Munro, Raman, Raman and Rao: a permutation and its inverse in (1 + 1/t) n lg n + O(n) bits.
#
# The `images` are packed. At most t steps apart along each cycle, an element is among the `marks`, and its shortcut
# leads back to the mark before it. To invert, follow the cycle to a mark, take its shortcut, and go on from there
# until the step that arrives.

from bitgrove.bits._bitvector cimport Bits
from bitgrove.bits._packed cimport Packed
from bitgrove.core._core cimport Core
from bitgrove.core._types cimport i64

cdef struct Perm:
    const Packed* images
    const Packed* shortcuts
    const Bits* marks  # NULL when t is 1: every element is marked, and the shortcuts are the inverse


# Both leave NONE alone.
cdef void apply_many(const Perm* perm, const i64* given, i64* out, i64 count) noexcept nogil
cdef void inverse_many(const Perm* perm, const i64* given, i64* out, i64 count) noexcept nogil
# Makes the driver map a structure's ids through this Permutation (callers' to natural), if not None.
cpdef use_ids(Core core, object permutation)
